using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Timers;

/// <summary>Follows which timers a run would have after a task's commands, without touching it.</summary>
internal sealed class TimerRehearsal(Run run)
{
    private readonly Dictionary<string, bool> _isPending = [];

    /// <summary>How many buffered firings the cancellations would take back.</summary>
    public int FiringsWithdrawn { get; private set; }

    public void Start(string timerId)
    {
        if (IsPending(timerId)) throw RefusalException.Invalid($"timer_id {timerId} belongs to a timer that is still pending.");
        _isPending[timerId] = true;
    }

    public void Cancel(string timerId)
    {
        if (!IsPending(timerId)) throw RefusalException.Invalid($"timer_id {timerId} is not that of a pending timer.");
        if (!_isPending.ContainsKey(timerId) && run.Timers[timerId].Fired) FiringsWithdrawn++;
        _isPending[timerId] = false;
    }

    private bool IsPending(string timerId) => _isPending.GetValueOrDefault(timerId, run.Timers.Find(timerId) is not null);
}
