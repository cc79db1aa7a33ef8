using Sostenuto.Engine.Batches;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Replication.Conflicts;
using Sostenuto.Engine.Schedules;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Wakeups;

/// <summary>Takes a wake-up to the machine that stored it.</summary>
internal sealed class Waking(
    NamespaceRegistry namespaces, RunMail runs, ScheduleRunner schedules, BatchRunner batches, StrayKeeper strays)
{
    /// <inheritdoc cref="WakeRun"/>
    public async Task<bool> WakeAsync(Wakeup wakeup)
    {
        var (namespaceId, id, kind) = wakeup.Workflow;
        try
        {
            var space = await namespaces.RequireKnownAsync(namespaceId);

            // The wake-up stays stored, and is read again when the namespace becomes active.
            if (!space.IsActive && kind != MachineKind.Strays) return true;
            var stored = await (kind switch
            {
                MachineKind.Schedule => schedules.WakeAsync(space, id),
                MachineKind.Batch => batches.WakeAsync(space, id),
                MachineKind.Strays => strays.WakeAsync(space, id),
                _ => runs.WakeAsync(new(space, id, wakeup.Key.RunId)),
            });
            return stored != wakeup.Key.DueAt;
        }
        catch (RefusalException refusal) when (refusal.Code == RefusalCode.NotFound || refusal.IsNotActive)
        {
            // It has been deleted, or has just failed over.
            return true;
        }
    }
}
