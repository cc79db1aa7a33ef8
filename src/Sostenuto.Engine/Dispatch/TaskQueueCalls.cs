using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Temporalio.Api.TaskQueue.V1;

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
        if (request.ApiMode == DescribeTaskQueueMode.Enhanced)
        {
            if (request.ReportTaskReachability || request.Versions?.BuildIds.Any(id => id.Length > 0) == true)
            {
                throw RefusalException.Unimplemented("worker versioning");
            }

            var unversioned = new TaskQueueVersionInfo();
            foreach (var type in request.TaskQueueTypes.Count > 0 ? request.TaskQueueTypes.Distinct() : BothTypes)
            {
                unversioned.TypesInfo[(int)type] = await DescribeAsync(space, name, type, request.ReportStats);
            }

            return new() { VersionsInfo = { [""] = unversioned } };
        }

        var info = await DescribeAsync(space, name, request.TaskQueueType, request.ReportStats || request.IncludeTaskQueueStatus);
        return new()
        {
            Pollers = { info.Pollers },
            Stats = request.ReportStats ? info.Stats : null,
            TaskQueueStatus =
                request.IncludeTaskQueueStatus ? new() { BacklogCountHint = info.Stats.ApproximateBacklogCount } : null,
        };
    }
#pragma warning restore CS0612

    private async Task<TaskQueueTypeInfo> DescribeAsync(Namespace space, string name, TaskQueueType type, bool withStats)
    {
        Require.Known(type, "task_queue_type");
        if (type == TaskQueueType.Nexus) return new() { Stats = withStats ? new() : null };

        var key = new QueueKey(space.Id, type == TaskQueueType.Activity ? TaskKind.Activity : TaskKind.Workflow, name);
        var traffic = queues.Find(key)?.Traffic;
        var info = new TaskQueueTypeInfo { Pollers = { traffic?.Workers() ?? [] } };
        if (!withStats) return info;

        var now = Micros.Of(clock.GetUtcNow());
        var backlog = await store.MeasureBacklogAsync(key, now - (QueueTraffic.WindowSeconds * Micros.Second));
        var (offered, started) = traffic?.Recent() ?? default;
        info.Stats = new()
        {
            ApproximateBacklogCount = backlog.Count,
            ApproximateBacklogAge = Micros.ToDuration(backlog.Count == 0 ? 0 : Math.Max(now - backlog.OldestOfferedAt, 0)),
            TasksAddRate = (float)(offered + backlog.Recent) / QueueTraffic.WindowSeconds,
            TasksDispatchRate = (float)started / QueueTraffic.WindowSeconds,
        };
        return info;
    }
}
