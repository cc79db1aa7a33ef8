using System.Diagnostics.Metrics;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Telemetry;

/// <summary>What a node holds at the moment. Each queue is measured by its owner, so the nodes' figures add up.</summary>
internal sealed class NodeGauges : IDisposable
{
    private const int MostBacklogs = 1_000;

    private readonly Meter _meter = new(Instruments.Name);
    private readonly NamespaceRegistry _namespaces;
    private readonly TaskQueues _queues;

    public NodeGauges(
        NamespaceRegistry namespaces,
        TaskQueues queues,
        IStore store,
        Router router,
        ShardLeases shards,
        RunCache cache,
        TimeProvider clock)
    {
        (_namespaces, _queues) = (namespaces, queues);
        var backlogs = new Sampled<QueueSize>(() => MeasureAsync(store, router, clock), freshness: TimeSpan.FromSeconds(5));
        ByQueue("backlog", null, "Tasks that wait for a worker.", () => backlogs.Read().Select(b => (b.Queue, b.Tasks)), Sum);
        ByQueue("backlog.age", "s", "The age of the oldest.", () => backlogs.Read().Select(b => (b.Queue, b.Age)), Math.Max);
        ByQueue("polls", null, "Polls that wait for a task.", () => Normal().Select(q => (q.Key, (double)q.OpenPolls)), Sum);
        _meter.CreateObservableGauge("sostenuto.shards.owned", () => shards.Held.Length, null, "Of 256, those of this node.");
        _meter.CreateObservableGauge("sostenuto.run_cache.size", () => cache.Bytes, "By", "The runs in memory.");

        static double Sum(double one, double other) => one + other;
    }

    public void Dispose() => _meter.Dispose();

    private IEnumerable<TaskQueue> Normal() =>
        _queues.All.Where(queue => !queue.Traffic.IsSticky && queue.Traffic.HasWorkers);

    /// <summary>Queues that share a series are combined.</summary>
    private void ByQueue(
        string name,
        string? unit,
        string description,
        Func<IEnumerable<(QueueKey Queue, double Value)>> measure,
        Func<double, double, double> combine) => _meter.CreateObservableGauge(
            $"sostenuto.task_queue.{name}",
            () => measure().Where(found => _namespaces.IsLive(found.Queue.NamespaceId))
                .AggregateBy(found => LabelsOf(found.Queue), 0.0, (total, found) => combine(total, found.Value))
                .Select(series => series.Key.Measure(series.Value)),
            unit,
            description);

    private QueueLabels LabelsOf(QueueKey queue) =>
        new(_namespaces.Find(queue.NamespaceId)?.Name ?? "", queue.Name, queue.Kind, isSticky: false);

    private async Task<List<QueueSize>> MeasureAsync(IStore store, Router router, TimeProvider clock)
    {
        var sizes = Normal().ToDictionary(queue => queue.Key, queue => new QueueSize(queue.Key, 0, 0));
        var (now, left) = (Micros.Of(clock.GetUtcNow()), MostBacklogs);
        var kinds = _namespaces.All.Where(space => space is { IsDeleted: false, IsActive: true })
            .SelectMany(_ => Enum.GetValues<TaskKind>(), (space, kind) => (space.Id, kind));
        foreach (var (space, kind) in kinds.TakeWhile(_ => left > 0))
        {
            foreach (var name in (await store.ReadQueueNamesAsync(space, kind, left)).Where(router.Owns))
            {
                var queue = new QueueKey(space, kind, name);
                if (_queues.Find(queue) is { Traffic.IsSticky: true }) continue;
                var parts = await store.MeasureBacklogAsync(queue, now);
                var oldestAt = parts.Select(part => part.OldestOfferedAt).Append(now).Min();
                sizes[queue] = new(queue, parts.Sum(part => part.Count), Instruments.InSeconds(now - oldestAt));
                left--;
            }
        }

        return [.. sizes.Values];
    }

    private sealed record QueueSize(QueueKey Queue, double Tasks, double Age);
}
