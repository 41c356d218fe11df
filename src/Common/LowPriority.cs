using System.Runtime.InteropServices;

namespace FedOcr.Common;

internal static class LowPriority
{
    private const int LeastUrgent = 19;

    /// <summary>Lets any other work on the machine go first.</summary>
    public static void ForThisThread()
    {
        Thread.CurrentThread.Priority = ThreadPriority.Lowest;

        // Linux ignores that, and instead gives each thread a nice value of its own. Where it may not be set, training
        // still works.
        if (OperatingSystem.IsLinux())
        {
            _ = SetPriority(which: 0, who: 0, LeastUrgent);
        }
    }

    [DllImport("libc", EntryPoint = "setpriority")]
    private static extern int SetPriority(int which, int who, int priority);
}
