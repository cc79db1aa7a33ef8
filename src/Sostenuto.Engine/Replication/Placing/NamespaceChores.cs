using Microsoft.Extensions.Logging;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Failovers;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.Replication.Placing;

/// <summary>
/// Does what the records of global namespaces say is still owed, and strikes it off. In a cluster, that is for the node which
/// owns the shard of the namespace's id.
/// </summary>
internal sealed class NamespaceChores(
    NamespaceRegistry namespaces,
    NamespaceCopier copier,
    Resumption resumption,
    ShardLeases shards,
    Router router,
    ILogger logger)
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    private enum Kind
    {
        Copy,
        Resume,

        /// <summary>In case the node that began a graceful failover has died.</summary>
        EndHandover,
    }

    public Task RunAsync(CancellationToken stop)
    {
        var bell = new Bell();
        namespaces.Changed += _ => bell.Ring();
        shards.Gained += bell.Ring;
        shards.Lost += bell.Ring;
        return Crew.RunAsync(bell, () => namespaces.All.SelectMany(ChoresOf), InsistAsync, stop);
    }

    private static Standing StruckOff(Standing standing, Chore chore) => chore.Kind switch
    {
        Kind.Copy when standing.CopiesOwed == chore.Number => new(standing) { CopiesOwed = 0 },
        Kind.Resume => new(standing) { ResumedVersion = Math.Max(standing.ResumedVersion, chore.Number) },
        Kind.EndHandover when standing.HandoverUntil == chore.Number => new(standing) { HandoverUntil = 0 },
        _ => standing,
    };

    private IEnumerable<Chore> ChoresOf(Namespace space)
    {
        if (space is not { IsDeleted: false, Record.Standing: { } standing } || !router.Owns($"{space.Id}")) yield break;
        if (standing.CopiesOwed > 0)
        {
            yield return new(space.Id, Kind.Copy, standing.CopiesOwed, string.Join(' ', copier.SourcesOf(space)));
        }

        if (standing.HandoverUntil > 0) yield return new(space.Id, Kind.EndHandover, standing.HandoverUntil);
        if (space.IsActive && standing.ResumedVersion < space.FailoverVersion)
        {
            yield return new(space.Id, Kind.Resume, space.FailoverVersion);
        }
    }

    private async Task InsistAsync(Chore chore, CancellationToken stop)
    {
        for (var tries = 0; !stop.IsCancellationRequested; tries++)
        {
            try
            {
                var space = namespaces.Require(chore.NamespaceId);
                await DoAsync(space, chore, stop);
                await namespaces.WriteAsync(space.Name, record =>
                    record?.Id == space.Record.Id ? new(record) { Standing = StruckOff(record.Standing, chore) } : null);
                return;
            }
            catch (Exception failure)
            {
                if (tries == 0 && !stop.IsCancellationRequested)
                {
                    logger.ChoreFailed($"{chore.Kind}", chore.NamespaceId, Printable.Of(failure.Message));
                }

                await Task.Delay(RetryPause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private Task DoAsync(Namespace space, Chore chore, CancellationToken stop) => chore.Kind switch
    {
        Kind.Copy => copier.CopyAsync(space, stop),
        Kind.Resume => resumption.ResumeAsync(space, stop),
        _ => Task.Delay(TimeSpan.FromMicroseconds(Math.Max(chore.Number - Micros.Of(TimeProvider.System.GetUtcNow()), 0)), stop),
    };

    /// <summary>The number is that of the record's field which asks for it. A copy begins anew if its sources change.</summary>
    private sealed record Chore(Guid NamespaceId, Kind Kind, long Number, string Sources = "");
}
