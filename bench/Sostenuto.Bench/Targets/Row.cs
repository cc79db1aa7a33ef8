using Sostenuto.Bench.Targets.Growth;
using Sostenuto.Bench.Targets.Millions;
using Sostenuto.Bench.Targets.Rates;
using Sostenuto.Bench.Targets.Waiting;

namespace Sostenuto.Bench.Targets;

/// <summary>A target that can be asked for by name, and the contenders that the rounds must measure for it.</summary>
internal sealed record Row(string Name, Func<Trial, Task<Finding[]>> MeasureAsync, params Contender[] Contenders)
{
    public static readonly Row Reference = OfRounds("reference", Comparisons.Reference, Contender.Reference);

    public static readonly Row[] All =
    [
        Reference,
        OfRounds("sqlite", Comparisons.Sqlite, Contender.Sqlite, Contender.Restate),
        OfRounds("postgres", Comparisons.Postgres, Contender.Postgres, Contender.Dbos),
        OfRounds("latency", Comparisons.Latency, Contender.Sqlite, Contender.Restate, Contender.Dbos),
        OfRounds("sdk", Comparisons.StockSdk, Contender.SqliteSdk, Contender.LimitSdk),
        new("sleeping", Footprint.OfSleepersAsync, Contender.Sleeping, Contender.Sqlite),
        new("backlog", Footprint.OfBacklogAsync, Contender.Backlog, Contender.Sqlite),
        new("start", StartTime.AsBuiltAsync),
        new("start-published", StartTime.PublishedAsync),
        new("timers", TimerLateness.MeasureAsync),
        new("idle", IdleCost.MeasureAsync),
        new("history", LateStep.MeasureAsync),
        new("list-open", FilteredLists.AmongOpenAsync),
        new("list-closed", FilteredLists.AmongClosedAsync),
        new("list-postgres", FilteredLists.OnPostgresAsync),
        new("fanout", FanOut.MeasureAsync),
        new("payloads", LargePayloads.MeasureAsync),
    ];

    /// <summary>A failure is a finding, so that the other rows still run.</summary>
    public async Task<Finding[]> RunAsync(Trial trial)
    {
        try
        {
            return await MeasureAsync(trial);
        }
        catch (Exception failure)
        {
            return [new($"`{Name}`", "", $"Failed: {failure.Message}", IsMet: false)];
        }
    }

    private static Row OfRounds(string name, Func<Rounds, Finding[]> compare, params Contender[] contenders) =>
        new(name, trial => Task.FromResult(compare(trial.Rounds)), contenders);
}
