using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Wakeups;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.TimeSkipping;

/// <summary>
/// What workers and the engine have in hand, during which a jump in time would time work out that is going well.
/// Only a server that skips time keeps it.
/// </summary>
internal sealed class Workload
{
    // A worker that is starting has this long, in real time, to take a task. One that never comes must not stop time for good.
    private const long OfferPatienceMilliseconds = 10_000;

    // An SDK locks time again once it has the result that it waited for. This lets it do so before time runs on.
    private const long ResultPatienceMilliseconds = 250;

    private readonly Dictionary<(Guid NamespaceId, Guid RunId), Holds> _busy = [];
    private readonly HashSet<(Guid NamespaceId, Guid RunId)> _open = [];
    private int _commits;
    private long _resultUntil;

    /// <summary>Guards this and the skipper's own state, so that nothing begins between a look and a jump.</summary>
    public Lock Lock { get; } = new();

    public Bell Changed { get; } = new();

    /// <summary>Counts the commits that have begun.</summary>
    public long Version { get; private set; }

    public int RunningActivities => _busy.Values.Sum(run => run.Activities);

    public bool IsBusy => _commits > 0 || _busy.Values.Any(run => run.WorkflowTask);

    /// <summary>Whether there is a workflow whose result an SDK may be waiting for.</summary>
    public bool HasResultToCome => _open.Count > 0 || _resultUntil > Environment.TickCount64;

    public TimeSpan Patience(bool awaitsResult)
    {
        var until = _busy.Values.Select(run => run.OfferedUntil).Append(awaitsResult ? _resultUntil : 0).Max();
        return TimeSpan.FromMilliseconds(Math.Max(until - Environment.TickCount64, 0));
    }

    public void ResultArrived() => _resultUntil = 0;

    public void BeginCommit(IReadOnlyList<RunStep> steps)
    {
        lock (Lock)
        {
            (_commits, Version) = (_commits + 1, Version + 1);
            foreach (var step in steps) Note(step.Core);
        }
    }

    public void EndCommit()
    {
        lock (Lock) _commits--;
        Changed.Ring();
    }

    public void ForgetDeleted(NamespaceRegistry namespaces)
    {
        foreach (var key in _open.Where(key => !namespaces.IsLive(key.NamespaceId)).ToList())
        {
            _open.Remove(key);
            _busy.Remove(key);
        }
    }

    private void Note(Step step)
    {
        var (run, now) = (step.Run, Environment.TickCount64);
        var isOffered =
            run.TaskDelivery.Offer is not null || run.Activities.All.Any(activity => activity.Attempt.Offer is not null);
        var holds = new Holds(
            run.WorkflowTask is not null && run.TaskDelivery.Offer is null,
            run.Activities.All.Count(activity => activity.Attempt is { StartedAt: > 0, Ended: false }),
            isOffered ? now + OfferPatienceMilliseconds : 0);
        var key = (run.Workflow.NamespaceId, run.Id);
        if (holds == default) _busy.Remove(key);
        else _busy[key] = holds;
        if (run.IsOpen) _open.Add(key);
        else _open.Remove(key);

        if (step.Events.Count > 0 && !run.IsOpen && run.Record is { Parent: null, ScheduleId: "", NextRunId: "" })
        {
            _resultUntil = now + ResultPatienceMilliseconds;
        }
    }

    private readonly record struct Holds(bool WorkflowTask, int Activities, long OfferedUntil);
}
