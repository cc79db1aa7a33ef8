using Sostenuto.Core.Batches;
using Sostenuto.Core.Branches;
using Sostenuto.Core.Machines;
using Sostenuto.Core.Schedules;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Verification;

/// <summary>Rebuilds a run from its history, and holds that against its state and the rows that keep it moving.</summary>
internal sealed class RunExaminer(IExaminedStore store)
{
    private const int HistoryBytesPerRead = 4 * 1024 * 1024;

    public async Task<(List<string> Faults, long Events)> ExamineAsync(WorkflowKey workflow, StoredRun stored)
    {
        var rebuilt = new Run(workflow, stored.RunId);
        try
        {
            if (workflow.Kind != MachineKind.Workflow) return (await ExamineMachineAsync(workflow, stored), 0);
            var run = LoadedRun.From(workflow, stored).Run;
            var faults = await ReplayAsync(rebuilt, run.Record.LastEventId) is { } broken
                ? [broken]
                : EventfulState.Differences(run, rebuilt).Select(part => $"Its state and its history differ in {part}.").ToList();
            faults.AddRange(await ExamineRowsAsync(run));
            return (faults, rebuilt.Record.LastEventId);
        }
        catch (Exception failure) when (failure is not StoreUnavailableException)
        {
            // Damaged bytes can break any rule that the core takes for granted.
            var place = rebuilt.Record.LastEventId is > 0 and var id ? $" at about event {id}" : "";
            return ([$"It cannot be read{place}: {failure.Message}"], rebuilt.Record.LastEventId);
        }
    }

    /// <summary>Returns what is wrong with the order of the events, if anything is.</summary>
    private async Task<string?> ReplayAsync(Run rebuilt, long lastEventId)
    {
        while (rebuilt.Record.LastEventId + 1 is var next && next <= lastEventId)
        {
            foreach (var batch in await store.ReadHistoryAsync(rebuilt.Id, next, lastEventId, HistoryBytesPerRead))
            {
                if (batch.FirstEventId != rebuilt.Record.LastEventId + 1) break;
                foreach (var @event in batch.Events()) RunEvents.Apply(rebuilt, @event);
            }

            if (rebuilt.Record.LastEventId < next) return $"Event {next} of {lastEventId} is missing from its history.";
        }

        var last = await store.ReadHistoryAsync(rebuilt.Id, long.MaxValue, lastEventId, byteBudget: 1);
        return last is [var beyond, ..] && beyond.FirstEventId > lastEventId
            ? $"Its history goes on beyond event {lastEventId}, where its state ends."
            : null;
    }

    private async Task<List<string>> ExamineRowsAsync(Run run)
    {
        var (faults, wakeAt) = (new List<string>(), run.Bookkeeping.WakeAt);
        var rows = await store.ReadRowsAsync(run.Workflow, run.Id, wakeAt);
        if (rows.ListedStatus != run.Record.Status) faults.Add($"Search does not list it as {run.Status}.");

        // A run that has lost a conflict between clusters stays open until the active one ends it.
        if (run is { IsOpen: true, Head.Branch: null } && !rows.IsCurrent)
        {
            faults.Add("It is open, but is not the current run of its workflow.");
        }

        if (Deadlines.Earliest(run) is > 0 and var deadline && !(rows.HasWakeup && wakeAt <= deadline))
        {
            faults.Add("It waits for a time, but no wake-up will come by then.");
        }

        foreach (var offer in Mirror.Offers(run))
        {
            if (!await store.HasBacklogRowAsync(run.Workflow, run.Id, offer))
            {
                faults.Add($"Its task is missing from task queue {offer.Queue}.");
            }
        }

        return faults;
    }

    /// <summary>A schedule or a batch operation has no history.</summary>
    private async Task<List<string>> ExamineMachineAsync(WorkflowKey key, StoredRun stored)
    {
        Machine machine = key.Kind switch
        {
            MachineKind.Schedule => new ScheduleMachine(key, stored.RunId),
            MachineKind.Batch => new BatchMachine(key, stored.RunId),
            _ => new StrayMachine(key, stored.RunId),
        };
        stored.Restore(machine);
        if (key.Kind != MachineKind.Strays && !stored.Parts.Any(part => part.Kind == PartKind.Definition))
        {
            return [$"This {key.Kind} has lost its definition."];
        }

        var wakeAt = MachineHead.Parser.ParseFrom(stored.Head).WakeAt;
        return await store.ReadRowsAsync(key, stored.RunId, wakeAt) switch
        {
            { HasWakeup: false } when wakeAt > 0 => [$"This {key.Kind} waits for a time, but has no wake-up."],
            { IsCurrent: false } or { ListedStatus: 0 } => [$"This {key.Kind} cannot be found by its id, or is not listed."],
            _ => [],
        };
    }
}
