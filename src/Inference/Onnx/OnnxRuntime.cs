using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using FedOcr.Common;
using Microsoft.ML.OnnxRuntime;

namespace FedOcr.Inference.Onnx;

/// <summary>Starts ONNX Runtime without its telemetry, which would keep a device id and call its maker.</summary>
internal static class OnnxRuntime
{
    public static void Load() => OrtEnv.Instance().DisableTelemetryEvents();

    /// <summary>For a session that starts no thread of its own, and takes inputs of any size.</summary>
    public static SessionOptions OnCallingThread()
    {
        Load();
        return new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_ERROR,

            // A memory plan is kept for every input width, which would grow with the images seen.
            EnableMemoryPattern = false,
        };
    }

    /// <summary>The native library reads this variable once, as it starts. Its own switch comes too late.</summary>
    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "It must run before any code can start the native library.")]
    internal static void ForbidTelemetry() => NativeEnvironment.Set("ORT_DISABLE_TELEMETRY", "1");
}
