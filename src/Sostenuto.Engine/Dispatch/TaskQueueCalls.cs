using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Temporalio.Api.TaskQueue.V1;
using Timestamp = Google.Protobuf.WellKnownTypes.Timestamp;

namespace Sostenuto.Engine.Dispatch;

internal sealed class TaskQueueCalls(NamespaceRegistry namespaces, TaskQueues queues, IStore store, TimeProvider clock)
{
    private static readonly TaskQueueType[] BothTypes = [TaskQueueType.Workflow, TaskQueueType.Activity];

#pragma warning disable CS0612 // The enhanced mode and the status are deprecated, but Temporal's own tools still ask for them.
    public async Task<DescribeTaskQueueResponse> DescribeAsync(DescribeTaskQueueRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        var name = Require.Name(request.TaskQueue?.Name, "task_queue.name", space.Limits);
        Require.Known(request.ApiMode, "api_mode");
        if (request.ApiMode == DescribeTaskQueueMode.Enhanced) return await DescribeEnhancedAsync(space, name, request);

        var key = KeyOf(space, name, request.TaskQueueType);
        var response = new DescribeTaskQueueResponse { Pollers = { Workers(key) } };
        if (request.TaskQueue.Kind != TaskQueueKind.Sticky)
        {
            // Temporal's answer for a queue that has never had a versioned worker. The time is Go's zero.
            response.VersioningInfo =
                new() { CurrentVersion = "__unversioned__", UpdateTime = Timestamp.FromDateTimeOffset(DateTimeOffset.MinValue) };
        }

        if (request.ReportStats || request.IncludeTaskQueueStatus)
        {
            var byPriority = await MeasureAsync(key);
            var total = Sum(byPriority.Values);
            if (request.IncludeTaskQueueStatus)
            {
                response.TaskQueueStatus = new() { BacklogCountHint = total.ApproximateBacklogCount };
            }

            if (request.ReportStats)
            {
                response.Stats = total;
                response.StatsByPriorityKey.Add(byPriority);
            }
        }

        if (key is not { } queue) return response;
        var policy = queues.PolicyOf(queue);
        var (rate, source) = policy.RateGiven(queues.Find(queue)?.WorkersRate ?? double.PositiveInfinity);
        if (double.IsFinite(rate))
        {
            response.EffectiveRateLimit = new() { RequestsPerSecond = (float)rate, RateLimitSource = source };
            response.TaskQueueStatus?.RatePerSecond = rate;
        }

        // Temporal leaves out a configuration that was never set, but the command line of 0.1.0 counts on one.
        if (request.ReportConfig) response.Config = policy.Config ?? new();
        return response;
    }

    private async Task<DescribeTaskQueueResponse> DescribeEnhancedAsync(
        Namespace space, string name, DescribeTaskQueueRequest request)
    {
        if (request.TaskQueue.Kind == TaskQueueKind.Sticky)
        {
            throw RefusalException.Invalid("The enhanced api_mode cannot describe a sticky queue. Name its normal queue.");
        }

        if (request.ReportTaskReachability || request.Versions?.BuildIds.Any(id => id.Length > 0) == true)
        {
            throw RefusalException.Unimplemented("worker versioning");
        }

        var unversioned = new TaskQueueVersionInfo();
        foreach (var type in request.TaskQueueTypes.Count > 0 ? request.TaskQueueTypes.Distinct() : BothTypes)
        {
            var key = KeyOf(space, name, type);
            unversioned.TypesInfo[(int)type] = new()
            {
                Pollers = { request.ReportPollers ? Workers(key) : [] },
                Stats = request.ReportStats ? Sum((await MeasureAsync(key)).Values) : null,
            };
        }

        return new() { VersionsInfo = { [""] = unversioned } };
    }
#pragma warning restore CS0612

    public async Task<UpdateTaskQueueConfigResponse> UpdateConfigAsync(UpdateTaskQueueConfigRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        var kind = QueueConfigs.Validate(request, space.Limits);
        var now = Timestamp.FromDateTimeOffset(clock.GetUtcNow());
        var updated = await namespaces.WriteAsync(
            space.Name,
            record => QueueConfigs.Update(record ?? throw NamespaceRegistry.NotFound(space.Name), kind, request, now));
        return new() { Config = updated.QueueConfig(kind, request.TaskQueue) ?? new() };
    }

    /// <summary>Null for a Nexus queue, which is always empty.</summary>
    private static QueueKey? KeyOf(Namespace space, string name, TaskQueueType type)
    {
        Require.Known(type, "task_queue_type");
        if (type == TaskQueueType.Nexus) return null;
        return new(space.Id, type == TaskQueueType.Activity ? TaskKind.Activity : TaskKind.Workflow, name);
    }

    private static TaskQueueStats Sum(IReadOnlyCollection<TaskQueueStats> parts) => new()
    {
        ApproximateBacklogCount = parts.Sum(part => part.ApproximateBacklogCount),
        ApproximateBacklogAge = Micros.ToDuration(parts.Select(part => Micros.Of(part.ApproximateBacklogAge)).Append(0).Max()),
        TasksAddRate = parts.Sum(part => part.TasksAddRate),
        TasksDispatchRate = parts.Sum(part => part.TasksDispatchRate),
    };

    private List<PollerInfo> Workers(QueueKey? key) => (key is { } queue ? queues.Find(queue)?.Traffic.Workers() : null) ?? [];

    /// <summary>Leaves out the priorities that are not in use, except the default one.</summary>
    private async Task<Dictionary<int, TaskQueueStats>> MeasureAsync(QueueKey? key)
    {
        var (byPriority, now) = (new Dictionary<int, TaskQueueStats>(), Micros.Of(clock.GetUtcNow()));
        if (key is not { } queue) return byPriority;
        var backlogs = await store.MeasureBacklogAsync(queue, now - (QueueTraffic.WindowSeconds * Micros.Second));
        for (var priority = 1; priority <= TaskRank.Priorities; priority++)
        {
            var backlog = backlogs.FirstOrDefault(size => size.Priority == priority) ?? new(priority, 0, OldestOfferedAt: now, 0);
            var (offered, started) = queues.Find(queue)?.Traffic.Recent(priority) ?? default;
            if (backlog.Count + started == 0 && priority != TaskRank.DefaultPriority) continue;
            byPriority[priority] = new()
            {
                ApproximateBacklogCount = backlog.Count,
                ApproximateBacklogAge = Micros.ToDuration(Math.Max(now - backlog.OldestOfferedAt, 0)),
                TasksAddRate = (float)(offered + backlog.Recent) / QueueTraffic.WindowSeconds,
                TasksDispatchRate = (float)started / QueueTraffic.WindowSeconds,
            };
        }

        return byPriority;
    }
}
