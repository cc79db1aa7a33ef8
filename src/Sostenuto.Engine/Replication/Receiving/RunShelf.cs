using Sostenuto.Core.Branches;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>Answers what the core needs to know of a workflow during one turn, and keeps the runs that it has loaded.</summary>
internal sealed class RunShelf(Turn turn, LoadedRun? current, HistoryReader history)
{
    private readonly Dictionary<Guid, LoadedRun?> _runs = current is null ? [] : new() { [current.Run.Id] = current };

    /// <summary>A run that has been asked for. It is empty if none was stored.</summary>
    public LoadedRun this[Guid runId] => _runs[runId] ??= new(new(turn.Slot.Workflow, runId));

    public async Task AnswerAsync(IEnumerable<Need> needs, Func<RemoteRunNeed, Task<RunImage?>>? fetch = null)
    {
        foreach (var need in needs)
        {
            switch (need)
            {
                case StoredRunNeed stored:
                    stored.Run = (await FindAsync(stored.RunId))?.Run;
                    break;
                case EventsNeed events when await FindAsync(events.Run.Id) is { } loaded:
                    events.Found = await history.ReadAllAsync(loaded, events.FromEventId);
                    break;
                case RemoteRunNeed remote when fetch is not null:
                    remote.Image = await fetch(remote);
                    break;
                default:
                    throw new InvalidOperationException($"A {need.GetType().Name} cannot be answered.");
            }
        }
    }

    private async ValueTask<LoadedRun?> FindAsync(Guid runId) =>
        _runs.TryGetValue(runId, out var known) ? known : _runs[runId] = await turn.FindAsync(runId);
}
