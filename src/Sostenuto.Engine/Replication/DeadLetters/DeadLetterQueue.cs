using Microsoft.Extensions.Logging;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Receiving;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.DeadLetters;

/// <summary>The tasks that this cluster could not apply, by the cluster that sent them.</summary>
internal sealed class DeadLetterQueue(
    IReplicationStore store, Topology topology, NamespaceRegistry namespaces, Router router, TimeProvider clock, ILogger logger)
{
    private const int UsualPageSize = 100;
    private const int LargestPageSize = 1_000;
    private const int EnoughBytesPerPage = 16 * 1024 * 1024;
    private const int LongestCause = 1_000;

    public async Task AddAsync(string source, ByteString task, string cause)
    {
        var letter = new StoredDeadLetter
        {
            Task = task,
            FailedAt = Micros.Of(clock.GetUtcNow()),
            Cause = string.Concat(cause.EnumerateRunes().Take(LongestCause)),
        };
        var parsed = Opaque.Parse(task, ReplicationTask.Parser);
        var namespaceId = Guid.TryParse(parsed?.NamespaceId, out var id) ? id : Guid.Empty;
        await store.AddDeadLetterAsync(source, namespaceId, letter.ToByteArray());
        logger.DeadLettered(source, Printable.Of(RunIdOf(parsed)), Printable.Of(letter.Cause));
    }

    public async Task<CountDeadLettersResponse> CountAsync(CountDeadLettersRequest request)
    {
        var counts = topology.Remotes.ToDictionary(remote => remote.Name, _ => 0L);
        foreach (var (source, count) in await store.CountDeadLettersAsync(namespaceId: null)) counts[source] = count;
        if (request.Source is not "" && !counts.ContainsKey(request.Source)) topology.Require(request.Source);
        return new() { Counts = { counts.Where(count => request.Source is "" || count.Key == request.Source).ToDictionary() } };
    }

    public async Task<ListDeadLettersResponse> ListAsync(ListDeadLettersRequest request)
    {
        var pageSize = request.PageSize > 0 ? Math.Min(request.PageSize, LargestPageSize) : UsualPageSize;
        var (rows, next) = await ReadAsync(request.Source, request.AfterId, long.MaxValue, pageSize);
        return new() { Letters = { rows.Select(Describe) }, NextAfterId = next };
    }

    public async Task<PurgeDeadLettersResponse> PurgeAsync(PurgeDeadLettersRequest request)
    {
        await RequireSourceAsync(request.Source);
        var purged = await store.DeleteDeadLettersAsync(request.Source, fromId: 0, RequireEnd(request.ThroughId));
        if (purged > 0) logger.DeadLettersPurged(request.Source, purged);
        return new() { Purged = purged };
    }

    /// <summary>Each is deleted once it has been applied. One that fails again stays, and holds up no other.</summary>
    public async Task<MergeDeadLettersResponse> MergeAsync(MergeDeadLettersRequest request)
    {
        var (rows, next) = await ReadAsync(request.Source, request.AfterId, RequireEnd(request.ThroughId), UsualPageSize);
        var response = new MergeDeadLettersResponse { NextAfterId = next };
        foreach (var row in rows)
        {
            try
            {
                var task = ReplicationTask.Parser.ParseFrom(StoredDeadLetter.Parser.ParseFrom(row.Data).Task);
                await ApplyAsync(request.Source, task);
                response.Merged += await store.DeleteDeadLettersAsync(request.Source, row.Id, row.Id);
            }
            catch (Exception failure) when (failure is RemoteUnavailableException || !Processor.Passes(failure))
            {
                response.Failed.Add(new DeadLetter(Describe(row)) { Cause = failure.Message });
            }
        }

        return response;
    }

    private static string RunIdOf(ReplicationTask? task) => task?.Deletion?.RunId ?? task?.Runs.FirstOrDefault()?.RunId ?? "";

    private static long RequireEnd(long throughId) =>
        throughId > 0 ? throughId : throw RefusalException.Invalid("through_id must be the id of the last dead letter to take.");

    /// <summary>
    /// The run may since have ended and been deleted, and its old start would bring it back. So the source is asked for the run,
    /// and the letter's own contents serve only if that cluster is gone.
    /// </summary>
    private async Task ApplyAsync(string source, ReplicationTask task)
    {
        var asking = task.Clone();
        foreach (var run in asking.Runs) run.ClearExtent();
        try
        {
            await router.CallAsync(task.WorkflowId, new ApplyTask { Source = source, Task = asking });
        }
        catch (Exception failure) when (failure is RemoteUnavailableException || topology.Find(source) is null)
        {
            await router.CallAsync(task.WorkflowId, new ApplyTask { Source = source, Task = task });
        }
    }

    /// <summary>The letters of a cluster that has been removed can still be dealt with.</summary>
    private Task<CountDeadLettersResponse> RequireSourceAsync(string source) =>
        source is "" ? throw RefusalException.Invalid("source is not set.") : CountAsync(new() { Source = source });

    private async Task<(List<DeadLetterRow>, long Next)> ReadAsync(string source, long afterId, long throughId, int pageSize)
    {
        await RequireSourceAsync(source);
        var rows = (await store.ReadDeadLettersAsync(source, afterId, pageSize, EnoughBytesPerPage))
            .TakeWhile(row => row.Id <= throughId)
            .ToList();
        var hasMore = rows is [.., var last]
            && await store.ReadDeadLettersAsync(source, last.Id, limit: 1, byteBudget: 1) is [var following]
            && following.Id <= throughId;
        return (rows, hasMore ? rows[^1].Id : 0);
    }

    private DeadLetter Describe(DeadLetterRow row)
    {
        var letter = StoredDeadLetter.Parser.ParseFrom(row.Data);
        var task = Opaque.Parse(letter.Task, ReplicationTask.Parser) ?? new();
        return new()
        {
            Id = row.Id,
            Namespace = (Guid.TryParse(task.NamespaceId, out var id) ? namespaces.Find(id)?.Name : null) ?? task.NamespaceId,
            WorkflowId = task.WorkflowId,
            RunId = RunIdOf(task),
            FailedAt = Micros.ToText(letter.FailedAt),
            Cause = letter.Cause,
        };
    }
}
