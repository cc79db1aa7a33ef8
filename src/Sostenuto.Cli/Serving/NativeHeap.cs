using System.Runtime.InteropServices;

namespace Sostenuto.Cli.Serving;

internal static class NativeHeap
{
    private const int TrimThreshold = -1;
    private const int MapThreshold = -3;

    // Just under the blocks in which the JIT compiler takes its memory.
    private const int LargeBytes = 60_000;

    /// <summary>Has glibc give large blocks back when they are freed. It would keep the compiler's for good.</summary>
    public static void ReturnLargeBlocks()
    {
        if (!OperatingSystem.IsLinux()) return;
        try
        {
            _ = SetOption(TrimThreshold, LargeBytes);
            _ = SetOption(MapThreshold, LargeBytes);
        }
        catch (Exception failure) when (failure is EntryPointNotFoundException or DllNotFoundException)
        {
            // It is another C library, such as musl.
        }
    }

    [DllImport("libc", EntryPoint = "mallopt")]
    private static extern int SetOption(int option, int value);
}
