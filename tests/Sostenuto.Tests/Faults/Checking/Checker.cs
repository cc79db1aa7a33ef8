namespace Sostenuto.Tests.Faults.Checking;

internal enum Rule
{
    ExactlyOnce,
    OneOpenRun,
    Gapless,
    Replays,
    FreshReads,
    Timers,
    Finishes,
    Progress,
}

internal sealed record Violation(Rule Rule, string Detail)
{
    public override string ToString() => $"{Rule}: {Detail}";
}

/// <summary>Judges a run under faults by its evidence alone. It uses the stock SDK, and none of the server's code.</summary>
internal static class Checker
{
    public static async Task<List<Violation>> CheckAsync(Evidence evidence, IEnumerable<WorkflowDefinition> workflows)
    {
        (Rule Rule, IEnumerable<string> Breaches)[] verdicts =
        [
            (Rule.ExactlyOnce, WriteRules.ExactlyOnce(evidence)),
            (Rule.OneOpenRun, HistoryRules.OneOpenRun(evidence.Runs)),
            (Rule.Gapless, evidence.Runs.SelectMany(HistoryRules.Gapless)),
            (Rule.Replays, await HistoryRules.ReplaysAsync(evidence.Runs, workflows)),
            (Rule.FreshReads, ReadRules.Fresh(evidence)),
            (Rule.Timers, TimerRules.NeitherEarlyNorLost(evidence)),
            (Rule.Finishes, HistoryRules.Finishes(evidence.Runs)),
            (Rule.Progress, ProgressRules.AfterEachFault(evidence)),
        ];
        return [.. verdicts.SelectMany(verdict => verdict.Breaches.Select(detail => new Violation(verdict.Rule, detail)))];
    }
}
