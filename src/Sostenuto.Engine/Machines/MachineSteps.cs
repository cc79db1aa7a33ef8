using Sostenuto.Core.Machines;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Machines;

/// <summary>
/// The only way to the machines of one kind. Their steps are rare beside those of runs, so none is cached:
/// each step reads the store, and whatever becomes of its commit leaves nothing stale behind.
/// </summary>
internal sealed class MachineSteps<TMachine>(MachineKind kind, Func<WorkflowKey, Guid, TMachine> create, MachineServices services)
    where TMachine : Machine
{
    private readonly WorkflowSlots _slots = services.Slots;

    public TMachine Load(Namespace space, string id, StoredRun stored) =>
        stored.Restore(create(new(space.Id, id, kind), stored.RunId));

    /// <summary>The machine as it is stored. It is the caller's own copy.</summary>
    public async Task<TMachine> ReadAsync(Namespace space, string id) =>
        Load(space, id, await ReadStoredAsync(space, id) ?? throw NotFound(id));

    /// <summary>Feeds one input to a machine, and returns the machine once the step is committed.</summary>
    public Task<TMachine> ApplyAsync(Namespace space, string id, Action<TMachine, StepContext> input, bool creates = false) =>
        InTurnAsync(space, id, async (current, lease, stored) =>
        {
            if (kind != MachineKind.Strays) current.RequireActive();
            var context = current.Context(services.Clock.GetUtcNow());
            var machine = stored is not null ? Load(space, id, stored)
                : creates ? create(new(space.Id, id, kind), context.NewId())
                : throw NotFound(id);
            input(machine, context);
            if (Write(machine, stored) is not { } write) return machine;
            OutgoingTask? task = null;
            if (kind == MachineKind.Schedule && current.IsGlobal)
            {
                if (!write.Deletes) write = write with { Head = machine.Advance(current.FailoverVersion) };
                if (current.IsReplicated) task = OutgoingTask.OfSchedule(current, machine, stored, write, context.Now);
            }

            await services.Committer.CommitAsync(machine.Key, lease, [write], task);
            return machine;
        });

    /// <summary>Gives sole access to a machine as it is stored, and to its namespace as it then is.</summary>
    public async Task<T> InTurnAsync<T>(Namespace space, string id, Func<Namespace, ShardLease, StoredRun?, Task<T>> work)
    {
        var slot = _slots.Pin(new(space.Id, id, kind), mayWait: false);
        await slot.Gate.WaitAsync();
        try
        {
            var lease = services.Shards.Require(slot.Shard);
            return await work(services.Namespaces.Latest(space), lease, await ReadStoredAsync(space, id));
        }
        finally
        {
            slot.Gate.Release();
            _slots.Unpin(slot);
        }
    }

    /// <summary>Sends one round of the letters that are due, and takes a step that records the receipts.</summary>
    public async Task<Mailing> SendAsync(
        Namespace space,
        string id,
        Func<TMachine, Letter, Task<Receipt>> deliver,
        Action<TMachine, Letter, Receipt, long> settle,
        Action<TMachine, StepContext>? afterwards = null)
    {
        var slot = _slots.Pin(new(space.Id, id, kind), mayWait: false);
        try
        {
            return await Courier.ExclusivelyAsync(slot, async () =>
            {
                var sender = await ReadAsync(space, id);
                var letters = sender.Outbox.Due(Micros.Of(services.Clock.GetUtcNow()), Courier.LettersPerRound);
                if (letters.Count == 0) return new(0, sender.WakeAt);

                var deliveries = await services.Courier.CarryAsync(sender.Id, letters, letter => deliver(sender, letter));
                var settled = await ApplyAsync(space, id, (machine, context) =>
                {
                    // It may have been deleted meanwhile, and another made under its name.
                    if (machine.Id != sender.Id) throw NotFound(id);
                    Courier.Settle(
                        machine.Outbox, deliveries, context.Now, (l, receipt) => settle(machine, l, receipt, context.Now));
                    afterwards?.Invoke(machine, context);
                });
                return new(deliveries.Count(delivery => delivery.Receipt is not null), settled.WakeAt);
            });
        }
        finally
        {
            _slots.Unpin(slot);
        }
    }

    private static RunWrite? Write(TMachine machine, StoredRun? stored)
    {
        var (head, outcome) = machine.Finish();
        if (machine.IsDeleted) return RunWrite.Deletion(machine.Id, outcome.PreviousWakeAt);
        var isUnchanged = outcome.Parts.Count == 0 && head.AsSpan().SequenceEqual(stored?.Head);
        return isUnchanged ? null : RunWrite.Of(machine.Id, (stored?.Revision ?? 0) + 1, head, outcome);
    }

    private ValueTask<StoredRun?> ReadStoredAsync(Namespace space, string id)
    {
        services.Shards.Require(ShardLeases.ShardOf(id));
        return services.Store.ReadCurrentRunAsync(new(space.Id, id, kind));
    }

    private RefusalException NotFound(string id) =>
        RefusalException.NotFound($"{(kind == MachineKind.Batch ? "batch operation" : "schedule")} not found: {id}");
}

internal sealed record MachineServices(
    IStore Store,
    NamespaceRegistry Namespaces,
    WorkflowSlots Slots,
    ShardLeases Shards,
    StepCommitter Committer,
    Courier Courier,
    TimeProvider Clock);
