namespace Sostenuto.Tests.Faults.Checking;

/// <summary>
/// A read shows whatever had been acknowledged or shown to anyone before it began, and nothing that did not last.
/// </summary>
internal static class ReadRules
{
    public static IEnumerable<string> Fresh(Evidence evidence)
    {
        var runs = evidence.Runs.OrderBy(run => run.StartedAt).ToLookup(run => run.WorkflowId);
        return evidence.Operations.GroupBy(o => o.WorkflowId).SelectMany(calls => OfWorkflow([.. calls], [.. runs[calls.Key]]));
    }

    private static IEnumerable<string> OfWorkflow(List<Operation> calls, List<RunHistory> runs)
    {
        var places = runs.Index().ToDictionary(at => at.Item.RunId, at => at.Index);
        var effects = runs.SelectMany(run => run.Effects).Where(effect => effect.Kind != OperationKind.Start).ToList();
        var answers = new Queue<Operation>(calls.Where(call => call.IsAcknowledged).OrderBy(call => call.ReturnedAt));
        var known = new Dictionary<Effect, Operation>();
        Operation first = null, furthest = null;

        foreach (var call in calls.OrderBy(call => call.InvokedAt))
        {
            while (answers.TryPeek(out var earlier) && earlier.ReturnedAt < call.InvokedAt)
            {
                first ??= earlier;
                if (Reach(earlier).CompareTo(Reach(furthest)) > 0) furthest = earlier;
                foreach (var effect in effects.Where(effect => Shows(earlier, effect))) known.TryAdd(effect, earlier);
                answers.Dequeue();
            }

            // A write to a run that has closed is rightly not found.
            if (call is { IsWrite: false, Error: Operation.NotFound } && first is not null)
            {
                yield return $"{call} found no workflow, after {first}.";
            }

            if (call.IsWrite || !call.IsAcknowledged) continue;
            if (!Lasted(call, runs.ElementAtOrDefault(Reach(call).Run), effects))
            {
                yield return $"{call} showed what the final history does not have.";
            }
            else if (call.Sighting is not null && (Reach(call).Run, call.Sighting.Length).CompareTo(Reach(furthest)) < 0)
            {
                yield return $"{call} is behind {furthest}.";
            }
            else if (known.Keys.FirstOrDefault(effect => !Shows(call, effect) && !MayBeBuffered(call, effect)) is { } missed)
            {
                yield return $"{call} lacks '{missed.Value}', event {missed.EventId}, after {known[missed]}.";
            }
        }

        (int Run, long Length) Reach(Operation answer) =>
            (places.GetValueOrDefault(answer?.RunId ?? "", -1), answer?.Sighting?.LastingLength ?? 0);
    }

    private static bool Shows(Operation answer, Effect effect) =>
        answer.Value == effect.Value
        || answer.Entries?.Contains(effect.Value) == true
        || (answer.RunId == effect.Run.RunId && answer.Sighting?.LastingLength >= effect.EventId);

    private static bool Lasted(Operation read, RunHistory run, List<Effect> effects) => read.Sighting is not { } seen
        ? read.Entries.All(entry => effects.Exists(effect => effect.Value == entry))
        : run is not null
            && seen.LastingLength <= run.Events.Count
            && (seen.Fingerprint is null || seen.Fingerprint == Sighting.FingerprintOf(run.Events.Take((int)seen.LastingLength)));

    /// <summary>
    /// A signal that comes during a workflow task enters history when that task ends. So the read must have been of that very
    /// task, whose two events it may not count yet.
    /// </summary>
    private static bool MayBeBuffered(Operation read, Effect effect) =>
        effect.Kind == OperationKind.Signal
        && read.Sighting is { HasTaskInHand: true } seen
        && !effect.Run.Events.Any(e =>
            e.EventType == EventType.WorkflowTaskStarted && e.EventId > seen.LastingLength + 2 && e.EventId < effect.EventId);
}
