using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Failovers;

/// <summary>
/// A graceful failover, in the active cluster: lets the other catch up, holds writes back, drains, and only then switches. It
/// runs on real time, as its caller's wait does.
/// </summary>
internal sealed class Handover(
    Topology topology, NamespaceRegistry namespaces, NamespaceSync sync, Drains drains, CancellationToken stopping)
{
    // However long the other cluster may take to catch up, writes are not held back for longer than this.
    private const long LongestHold = 10 * Micros.Second;

    private static readonly TimeProvider Clock = TimeProvider.System;
    private static readonly TimeSpan CaughtUp = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan CopyPause = TimeSpan.FromMilliseconds(100);

    private static long Now => Micros.Of(Clock.GetUtcNow());

    public async Task<Namespace> RunAsync(Namespace space, string to, long timeoutMicros)
    {
        RequireUndisturbed(space.Record, space, handoverUntil: 0);
        var (target, limit) = (topology.Require(to), timeoutMicros);
        var until = Now + limit;
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        patience.CancelAfter(TimeSpan.FromMicroseconds(timeoutMicros));
        try
        {
            await CatchUpAsync(space, target, patience.Token);
            if (until - Now > LongestHold)
            {
                (limit, until) = (LongestHold, Now + LongestHold);
                patience.CancelAfter(TimeSpan.FromMicroseconds(LongestHold));
            }

            return await SwitchAsync(space, target, until, patience.Token);
        }
        catch (Exception failure) when (failure is OperationCanceledException or RemoteUnavailableException)
        {
            var cause = patience.IsCancellationRequested
                ? $"Cluster {to} did not catch up within {DurationText.Print(limit)}."
                : failure.Message;
            throw RefusalException.Unmet($"The graceful failover was given up, and nothing has changed. {cause}");
        }
    }

    private async Task CatchUpAsync(Namespace space, RemoteCluster target, CancellationToken patience)
    {
        await WaitForCopyAsync(space, target, patience);
        long began;
        do
        {
            began = Clock.GetTimestamp();
            await DrainAsync(space, target, patience);
        }
        while (Clock.GetElapsedTime(began) > CaughtUp);
    }

    private async Task<Namespace> SwitchAsync(Namespace space, RemoteCluster target, long until, CancellationToken patience)
    {
        try
        {
            await ChangeAsync(space, handoverUntil: 0, record => record.Standing.HandoverUntil = until);
            await DrainAsync(space, target, patience);
            await WaitForCopyAsync(space, target, patience);
            var version = ClusterIdentity.NextVersion(space.FailoverVersion, target.InitialFailoverVersion);
            return await ChangeAsync(space, until, record => Placements.FailOver(record, target.Name, version));
        }
        catch when (namespaces.Find(space.Id)?.Record.Standing.HandoverUntil == until)
        {
            Task release = ChangeAsync(space, until, record => record.Standing.HandoverUntil = 0);
            await release.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }

    private async Task DrainAsync(Namespace space, RemoteCluster target, CancellationToken patience)
    {
        if (!await drains.DrainAsync(space, target, patience)) throw new OperationCanceledException(patience);
    }

    private async Task WaitForCopyAsync(Namespace space, RemoteCluster target, CancellationToken patience)
    {
        while (await IsCopyingAsync(space, target, patience)) await Task.Delay(CopyPause, patience);
    }

    /// <summary>An acknowledged task may have become a dead letter, so the other cluster is asked about those too.</summary>
    private async Task<bool> IsCopyingAsync(Namespace space, RemoteCluster target, CancellationToken patience) =>
        (await sync.ExchangeAsync(target.Name, space.Id, RemoteLinks.UsualTimeout, patience)).Theirs switch
        {
            { Record: null } => throw RefusalException.Unmet($"Cluster {target.Name} has deleted namespace {space.Name}."),
            { DeadLetters: > 0 and var count } => throw RefusalException.Unmet(
                $"Cluster {target.Name} has dead letters of namespace {space.Name}: {count}. "
                + "Merge them first, or purge them to give up what they hold."),
            var state => state.IsCopying,
        };

    private Task<Namespace> ChangeAsync(Namespace space, long handoverUntil, Action<NamespaceRecord> change) =>
        namespaces.WriteAsync(space.Name, record =>
        {
            RequireUndisturbed(record ?? throw NamespaceRegistry.NotFound(space.Name), space, handoverUntil);
            change(record);
            return record;
        });

    private void RequireUndisturbed(NamespaceRecord record, Namespace before, long handoverUntil)
    {
        if (record.FailoverVersion != before.FailoverVersion || record.Placement.ActiveCluster != topology.Name)
        {
            throw RefusalException.Unmet($"Another failover has made cluster {record.Placement.ActiveCluster} active.");
        }

        if (record.Standing.HandoverUntil == handoverUntil) return;
        throw handoverUntil == 0
            ? RefusalException.Unmet($"A graceful failover of namespace {record.Name} is under way.")
            : new OperationCanceledException("Its time was up.");
    }
}
