using Microsoft.ML.OnnxRuntime;

namespace FedOcr.Training.Onnx;

/// <summary>
/// One arena for all stages, so that the backward pass works in the memory that the forward pass has freed.
/// An arena for each would hold three times what a pass needs, and with none, page faults would take half its time.
/// </summary>
internal static class SharedArena
{
    // Only pages that have been touched take memory, and within one block free neighbours merge.
    private const int FirstBlockBytes = 128 << 20;
    private const int MostUnusedBytesInAChunk = 4 << 10;
    private const int Default = -1;

    private static readonly Lazy<bool> IsRegistered = new(Register);

    public static void UseIn(SessionOptions options)
    {
        if (IsRegistered.Value)
        {
            options.AddSessionConfigEntry("session.use_env_allocators", "1");
        }
    }

    private static bool Register()
    {
        using var memory = new OrtMemoryInfo(
            OrtMemoryInfo.allocatorCPU,
            OrtAllocatorType.ArenaAllocator,
            0,
            OrtMemType.Default
        );
        using var settings = new OrtArenaCfg(
            maxMemory: 0,
            arenaExtendStrategy: Default,
            FirstBlockBytes,
            MostUnusedBytesInAChunk
        );
        try
        {
            OrtEnv.Instance().CreateAndRegisterAllocator(memory, settings);
            return true;
        }
        catch (OnnxRuntimeException)
        {
            // The app that we are part of has registered its own.
            return false;
        }
    }
}
