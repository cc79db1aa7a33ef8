namespace Sostenuto.Bench.Targets.Rates;

/// <summary>The targets that are ratios between contenders.</summary>
internal static class Comparisons
{
    /// <summary>Has no target. Its figures are the table of rates, which lacks a contender that has failed.</summary>
    public static Finding[] Reference(Rounds rounds)
    {
        foreach (var contender in Contender.Reference) _ = rounds[contender];
        return [];
    }

    public static Finding[] Sqlite(Rounds rounds)
    {
        var cpu = rounds.Compare(Contender.Sqlite, Contender.Restate, pace => pace.CpuMilliseconds);
        return
        [
            Rate(rounds, "SQLite, bare driver: rate over Restate's", Contender.Sqlite, Contender.Restate, least: 1.5),
            new("SQLite, bare driver: server CPU a workflow over Restate's", "under 1", $"{cpu}", cpu.Median < 1),
        ];
    }

    public static Finding[] Postgres(Rounds rounds) =>
        [Rate(rounds, "PostgreSQL, bare driver: rate over DBOS's", Contender.Postgres, Contender.Dbos, least: 2)];

    public static Finding[] Latency(Rounds rounds)
    {
        var ratio = new Ratio([.. Over(Contender.Restate).Zip(Over(Contender.Dbos), Math.Max)]);
        const string What = "One at a time, SQLite, bare driver: median over the faster peer's";
        return [new(What, "at most 1", $"{ratio}", ratio.Median <= 1)];

        IReadOnlyList<double> Over(Contender peer) =>
            rounds.Compare(Contender.Sqlite, peer, pace => pace.MedianMilliseconds).OfEachRound;
    }

    public static Finding[] StockSdk(Rounds rounds) =>
    [
        Rate(rounds, "Stock .NET SDK: rate over that with nothing stored", Contender.SqliteSdk, Contender.LimitSdk, 0.8),
    ];

    public static Finding Rate(Rounds rounds, string what, Contender ours, Contender other, double least)
    {
        var ratio = rounds.Compare(ours, other, pace => pace.PerSecond);
        return new(what, $"at least {least}", $"{ratio}", ratio.Median >= least);
    }
}
