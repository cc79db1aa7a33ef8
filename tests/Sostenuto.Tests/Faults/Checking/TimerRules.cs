namespace Sostenuto.Tests.Faults.Checking;

/// <summary>Each timer fires once, and not before its time. No workflow of the load cancels a timer or outruns it.</summary>
internal static class TimerRules
{
    public static IEnumerable<string> NeitherEarlyNorLost(Evidence evidence)
    {
        var starts = evidence.Operations.Where(o => o.Kind == OperationKind.Start).ToLookup(o => o.Value, o => o.InvokedAt);
        foreach (var run in evidence.Runs)
        {
            var firings = run.Events.ToLookup(e => e.TimerFiredEventAttributes?.StartedEventId);
            foreach (var timer in run.Events.Where(e => e.EventType == EventType.TimerStarted))
            {
                var (name, duration) = ($"Timer {timer.EventId} of {run}", timer.TimerStartedEventAttributes.StartToFireTimeout);
                if (firings[timer.EventId].ToList() is not [var fired])
                {
                    yield return $"{name} fired {firings[timer.EventId].Count()} times.";
                }
                else if (fired.EventTime < timer.EventTime + duration)
                {
                    yield return $"{name}, for {duration}, fired after {fired.EventTime - timer.EventTime}.";
                }

                // The times of events are only the server's word.
                var value = run.Effects.FirstOrDefault()?.Value ?? "";
                if (evidence.Wakings.TryGetValue(value, out var wokeAt)
                    && starts.Contains(value)
                    && wokeAt - starts[value].Min() is var slept
                    && slept < duration.ToTimeSpan())
                {
                    yield return $"{name}, for {duration}, was seen to have fired {slept} after its workflow was asked for.";
                }
            }
        }
    }
}
