using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Inspection;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Dispatch;

/// <summary>Nobody registers a task queue, so it is known by its workers, its backlog or its limits.</summary>
internal sealed class QueueDirectory
{
    private const int MostNames = 1_000;

    private readonly NamespaceRegistry _namespaces;
    private readonly IStore _store;
    private readonly Router _router;

    public QueueDirectory(NamespaceRegistry namespaces, TaskQueues queues, IStore store, Router router)
    {
        (_namespaces, _store, _router) = (namespaces, store, router);
        router.Serve<FindQueues, FoundQueues>(Manner.Repeatable, (request, _) =>
        {
            var polled = queues.InNamespace(Guid.Parse(request.NamespaceId))
                .Where(queue => queue.Traffic.HasWorkers)
                .ToLookup(queue => queue.Traffic.IsSticky, queue => queue.Key.Name);
            return Task.FromResult(new FoundQueues { Polled = { polled[false] }, Sticky = { polled[true] } });
        });
    }

    public async Task<ListTaskQueuesResponse> ListAsync(ListTaskQueuesRequest request, Caller caller)
    {
        var space = _namespaces.Require(request.Namespace);
        var nodes = await Task.WhenAll(_router.ByOwner(Enumerable.Range(0, ShardLeases.ShardCount)).Select(shards =>
            _router.CallShardAsync<FindQueues, FoundQueues>(shards[0], new() { NamespaceId = $"{space.Id}" }, caller)));
        string[] names =
        [
            .. nodes.SelectMany(node => node.Polled),
            .. space.Record.TaskQueues.Select(queue => queue.Name),
            .. await _store.ReadQueueNamesAsync(space.Id, TaskKind.Workflow, MostNames),
            .. await _store.ReadQueueNamesAsync(space.Id, TaskKind.Activity, MostNames),
        ];
        var normal = names.Except(nodes.SelectMany(node => node.Sticky));
        return new() { Names = { normal.Order(StringComparer.Ordinal).Take(MostNames) } };
    }
}
