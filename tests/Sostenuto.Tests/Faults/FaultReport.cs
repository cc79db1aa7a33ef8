using Sostenuto.Tests.Faults.Checking;
using Temporalio.Common;

namespace Sostenuto.Tests.Faults;

/// <summary>What a run under faults did and found.</summary>
/// <param name="Seed">Of the load, and of the schedule.</param>
/// <param name="Folder">Has the nodes' logs.</param>
/// <param name="Evidence">What was checked.</param>
/// <param name="Stoppages">Hangs, and nodes that exited when or as they should not.</param>
/// <param name="Violations">What the checker found.</param>
internal sealed record FaultReport(int Seed, string Folder, Evidence Evidence, List<string> Stoppages, List<Violation> Violations)
{
    private const int MostShown = 20;

    /// <summary>Prints the summary. Unless all is as expected, it fails the test and adds the evidence to the logs.</summary>
    public void Conclude(bool isAsExpected)
    {
        TestContext.Current.TestOutputHelper.WriteLine(string.Join('\n', Summary()));
        if (isAsExpected)
        {
            Directory.Delete(Folder, recursive: true);
            return;
        }

        List<string> findings = [.. Stoppages, .. Violations.Select(violation => $"{violation}")];
        File.WriteAllLines(Path.Combine(Folder, "findings.txt"), findings);
        File.WriteAllLines(Path.Combine(Folder, "faults.txt"), Evidence.Faults.Select(fault => $"{fault}"));
        var calls = Evidence.Operations.OrderBy(call => call.InvokedAt);
        File.WriteAllLines(Path.Combine(Folder, "operations.txt"), calls.Select(call => $"{call}"));
        var shown = string.Join('\n', findings.Take(MostShown));
        foreach (var run in Evidence.Runs.Where(run => shown.Contains(run.WorkflowId)))
        {
            var history = new WorkflowHistory(run.WorkflowId, run.Events);
            File.WriteAllText(Path.Combine(Folder, $"{run.WorkflowId}.{run.RunId}.json"), history.ToJson());
        }

        Assert.Fail($"Seed {Seed} had {findings.Count} findings. The logs and the evidence are in {Folder}.\n{shown}");
    }

    private static string Tally<T>(IEnumerable<T> items) =>
        string.Join(", ", items.CountBy(item => item).OrderBy(kind => kind.Key).Select(kind => $"{kind.Value} {kind.Key}"));

    private IEnumerable<string> Summary()
    {
        var (calls, runs) = (Evidence.Operations, Evidence.Runs);
        var minutes = calls.Select(call => call.ReturnedAt).DefaultIfEmpty().Max().TotalMinutes;
        yield return $"Seed {Seed}, {minutes:0.0} minutes, {Evidence.Faults.Count} faults: " +
            $"{Tally(Evidence.Faults.Select(fault => fault.Kind))}.";
        yield return "\n| Operation | Acknowledged | Failed | Unknown |\n|---|---|---|---|";
        foreach (var kind in calls.GroupBy(call => call.Kind).OrderBy(kind => kind.Key))
        {
            var counts = Enum.GetValues<Outcome>().Select(outcome => kind.Count(call => call.Outcome == outcome));
            yield return $"| {kind.Key} | {string.Join(" | ", counts)} |";
        }

        var effects = runs.SelectMany(run => run.Effects).Select(effect => effect.Value).ToHashSet();
        var doubtful = calls.Where(call => call.IsWrite).GroupBy(write => write.Value)
            .Where(tries => tries.Any(write => write.Outcome == Outcome.Unknown) && !tries.Any(write => write.IsAcknowledged))
            .ToList();
        var aimed = calls.Where(call => call.IsAimedAtDeposed).ToList();
        yield return $"\nErrors: {Tally(calls.Select(call => call.Error).OfType<string>())}.";
        yield return $"Writes that stayed unknown: {doubtful.Count}, " +
            $"of which {doubtful.Count(write => effects.Contains(write.Key))} took effect.";
        yield return $"Histories: {runs.Count}, with {runs.Sum(run => run.Events.Count)} events, " +
            $"{runs.Sum(run => run.Events.Count(e => e.EventType == EventType.TimerStarted))} timers, and " +
            $"{runs.Sum(run => WriteRules.Letters(run).Count())} children and signals between workflows.";
        yield return $"Runs that followed another of their id: {runs.Count - runs.DistinctBy(run => run.WorkflowId).Count()}.";
        yield return $"Reads checked: {calls.Count(call => !call.IsWrite && call.IsAcknowledged)}. " +
            $"Of {aimed.Count} sent to a node that was deposed and still frozen or cut off, " +
            $"{aimed.Count(read => read.IsAcknowledged)} were answered.";
        yield return $"Violations: {(Violations.Count == 0 ? "none" : Tally(Violations.Select(violation => violation.Rule)))}.";
    }
}
