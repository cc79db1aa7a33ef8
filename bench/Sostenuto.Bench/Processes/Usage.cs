using System.Globalization;

namespace Sostenuto.Bench.Processes;

/// <summary>What Linux says that a process has used. A megabyte is 1,048,576 bytes.</summary>
internal static class Usage
{
    private const int MillisecondsPerTick = 10;

    /// <summary>Of the process and of its children, living or not.</summary>
    public static double CpuMilliseconds(int process)
    {
        var fields = File.ReadAllText($"/proc/{process}/stat").Split(") ")[^1].Split(' ');
        var children = File.ReadAllText($"/proc/{process}/task/{process}/children")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return (MillisecondsPerTick * fields[11..15].Sum(Number)) + children.Sum(OfChild);

        static double OfChild(string child)
        {
            try
            {
                return CpuMilliseconds((int)Number(child));
            }
            catch (IOException)
            {
                // It has just ended.
                return 0;
            }
        }
    }

    public static double ResidentMegabytes(int process) => Megabytes(process, "VmRSS:");

    public static double PeakMegabytes(int process) => Megabytes(process, "VmHWM:");

    /// <summary>Lowers the peak to what is resident now.</summary>
    public static void ResetPeak(int process) => File.WriteAllText($"/proc/{process}/clear_refs", "5");

    private static double Megabytes(int process, string label)
    {
        var line = File.ReadLines($"/proc/{process}/status").First(line => line.StartsWith(label, StringComparison.Ordinal));
        return Number(line[label.Length..^"kB".Length]) / 1024.0;
    }

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);
}
