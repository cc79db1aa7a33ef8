namespace Sostenuto.Tests.Faults.Checking;

/// <summary>An acknowledged write is there once, an unknown one at most once, and a refused or unsent one never.</summary>
internal static class WriteRules
{
    public static IEnumerable<string> ExactlyOnce(Evidence evidence) =>
        [.. InHistories(evidence), .. InReplies(evidence), .. evidence.Runs.SelectMany(InResult)];

    /// <summary>What a workflow asked of another: a child's start or a signal. Its history says whether that was done.</summary>
    public static IEnumerable<Operation> Letters(RunHistory run)
    {
        var done = run.Events
            .Select(e => e.ChildWorkflowExecutionStartedEventAttributes?.InitiatedEventId
                ?? e.ExternalWorkflowExecutionSignaledEventAttributes?.InitiatedEventId)
            .ToHashSet();
        foreach (var @event in run.Events)
        {
            var outcome = done.Contains(@event.EventId) ? Outcome.Acknowledged : Outcome.Unknown;
            if (@event.StartChildWorkflowExecutionInitiatedEventAttributes is { } child)
            {
                yield return new(OperationKind.Start, child.WorkflowId, Node: -1)
                {
                    Value = RunHistory.ValueOf(child.Input),
                    Outcome = outcome,
                };
            }
            else if (@event.SignalExternalWorkflowExecutionInitiatedEventAttributes is { } signal)
            {
                yield return new(OperationKind.Signal, signal.WorkflowExecution.WorkflowId, Node: -1)
                {
                    Value = RunHistory.ValueOf(signal.Input),
                    Outcome = outcome,
                };
            }
        }
    }

    private static IEnumerable<string> InHistories(Evidence evidence)
    {
        var sent = evidence.Operations.Where(o => o.IsWrite).Concat(evidence.Runs.SelectMany(Letters))
            .ToLookup(write => (write.Kind, write.WorkflowId, write.Value));
        var found = evidence.Runs.SelectMany(run => run.Effects).ToLookup(e => (e.Kind, e.Run.WorkflowId, e.Value));
        foreach (var write in sent.Select(attempts => attempts.Key).Union(found.Select(effects => effects.Key)))
        {
            var least = sent[write].Any(attempt => attempt.IsAcknowledged) ? 1 : 0;
            var most = sent[write].Any(attempt => attempt.Outcome != Outcome.Failed) ? 1 : 0;
            var count = found[write].Count();
            if (count >= least && count <= most) continue;
            yield return $"{write.Kind} '{write.Value}' of {write.WorkflowId} is there {count} times " +
                $"[{string.Join("; ", found[write].Select(e => $"event {e.EventId} of run {e.Run.RunId}"))}], " +
                $"after the calls [{string.Join("; ", sent[write])}].";
        }
    }

    private static IEnumerable<string> InReplies(Evidence evidence)
    {
        var runs = evidence.Runs.ToLookup(run => run.WorkflowId);
        var starts = evidence.Runs.ToDictionary(run => run.RunId, run => run.Effects.FirstOrDefault()?.Value);
        foreach (var write in evidence.Operations.Where(o => o.IsAcknowledged))
        {
            if (write.Kind == OperationKind.Start && starts.GetValueOrDefault(write.RunId) != write.Value)
            {
                yield return $"{write} named a run that it did not start.";
            }

            if (write.Kind == OperationKind.Update
                && runs[write.WorkflowId].Any(run => run.Result?.Take(write.Entries.Count).SequenceEqual(write.Entries) == false))
            {
                yield return $"{write} was answered from a state that the workflow's result does not follow from.";
            }
        }
    }

    private static IEnumerable<string> InResult(RunHistory run)
    {
        var written = run.Effects.Where(effect => effect.Kind != OperationKind.Start).Select(effect => effect.Value).Order();
        if (run.Result is { } result && !result.Order().SequenceEqual(written))
        {
            yield return $"{run} ended with [{string.Join(", ", result)}], but its history has [{string.Join(", ", written)}].";
        }
    }
}
