using System.Runtime.InteropServices;
using System.Text;

namespace FedOcr.Common;

/// <summary>Environment variables as native libraries see them. On Unix, .NET changes only its own copy.</summary>
internal static class NativeEnvironment
{
    public static void Set(string name, string value)
    {
        Environment.SetEnvironmentVariable(name, value);
        int failure = OperatingSystem.IsWindows()
            ? SetOnWindows(Terminated(name), Terminated(value))
            : SetOnUnix(Terminated(name), Terminated(value), overwrite: 1);
        if (failure != 0)
        {
            throw new InvalidOperationException($"The environment variable {name} could not be set.");
        }
    }

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + '\0');

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetOnUnix(byte[] name, byte[] value, int overwrite);

    [DllImport("ucrtbase", EntryPoint = "_putenv_s", CallingConvention = CallingConvention.Cdecl)]
    private static extern int SetOnWindows(byte[] name, byte[] value);
}
