using Sostenuto.Bench.Targets.Rates;

namespace Sostenuto.Bench.Targets.Reports;

internal static class MarkdownReport
{
    public static void Write(Trial trial, IReadOnlyList<Finding> findings, int rounds)
    {
        if (trial.Scale < 1) Console.WriteLine($"**Sizes are scaled by {trial.Scale}, so this is only a quick look.**\n");
        if (findings.Count > 0) WriteFindings(findings);
        WritePaces(trial, rounds);
    }

    private static void WriteFindings(IReadOnlyList<Finding> findings)
    {
        Console.WriteLine("| What | Target | Measured | Met |\n|---|---|---|---|");
        foreach (var (what, target, measured, isMet) in findings)
        {
            var verdict = isMet switch { true => "Yes", false => "**No**", null => "" };
            var cell = measured.ReplaceLineEndings(" ").Replace("|", @"\|", StringComparison.Ordinal);
            Console.WriteLine($"| {what} | {target} | {cell} | {verdict} |");
        }

        Console.WriteLine();
    }

    private static void WritePaces(Trial trial, int rounds)
    {
        var lines = Contender.Reference.Union(Contender.InOrderOfRunning)
            .Select(contender => trial.Rounds.MedianOf(contender) is { } pace ? Line(contender, pace) : null)
            .OfType<string>()
            .ToList();
        if (lines is []) return;
        Console.WriteLine(
            $"| Server | Driven by | Workflows/s, {Phase.Many} in flight | Server CPU each | Median, 1 in flight |");
        Console.WriteLine("|---|---|---|---|---|");
        lines.ForEach(Console.WriteLine);
        Console.WriteLine(
            $"\nMedians of {rounds} round{(rounds == 1 ? "" : "s")} of {trial.Seconds} s, on {Environment.ProcessorCount} cores. "
            + "The bare driver makes an SDK's calls without an SDK's cost, while the peers run their own SDKs. "
            + "Server CPU includes PostgreSQL's, and for DBOS, which is a library, nothing else.");

        static string Line(Contender contender, Pace pace) =>
            $"| {contender.Server} | {contender.Driver} | {pace.PerSecond:N0} | {pace.CpuMilliseconds:0.00} ms "
            + $"| {pace.MedianMilliseconds:0.0} ms |";
    }
}
