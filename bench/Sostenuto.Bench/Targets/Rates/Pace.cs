namespace Sostenuto.Bench.Targets.Rates;

/// <summary>The rate and the server's processor time with many workflows in flight, and the median time with one.</summary>
internal sealed record Pace(double PerSecond, double CpuMilliseconds, double MedianMilliseconds)
{
    /// <summary>Each measured phase follows its warm-up. The second warm-up is short, because the code is warm already.</summary>
    public static Phase[] Phases(double seconds) =>
        [new(Phase.Many, seconds), new(Phase.Many, seconds), new(InFlight: 1, seconds / 6), new(InFlight: 1, seconds / 3)];

    public static async Task<Pace> MeasureAsync(double seconds, Func<Phase, Task<PhaseOutcome>> run, params int[] servers)
    {
        var phases = Phases(seconds);
        await run(phases[0]);
        var before = servers.Sum(Usage.CpuMilliseconds);
        var many = await run(phases[1]);
        var cpu = servers.Sum(Usage.CpuMilliseconds) - before;
        await run(phases[2]);
        var one = await run(phases[3]);
        return new(many.Workflows / many.Seconds, cpu / many.Workflows, one.MedianMilliseconds);
    }

    public static Pace MedianOf(IReadOnlyList<Pace> rounds) => new(
        rounds.Select(pace => pace.PerSecond).Median(),
        rounds.Select(pace => pace.CpuMilliseconds).Median(),
        rounds.Select(pace => pace.MedianMilliseconds).Median());
}
