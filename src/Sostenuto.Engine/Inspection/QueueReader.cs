using Sostenuto.Core.Time;
using Sostenuto.Engine.Dispatch;
using PollerInfo = Temporalio.Api.TaskQueue.V1.PollerInfo;

namespace Sostenuto.Engine.Inspection;

internal static class QueueReader
{
    public static readonly TaskQueueType[] Types = [TaskQueueType.Workflow, TaskQueueType.Activity];

    public static async Task<IList<string>> ListQueuesAsync(this IApi api, string space) =>
        (await api.CallAsync<ListTaskQueuesRequest, ListTaskQueuesResponse>(new() { Namespace = space })).Names;

    /// <summary>The figures cost a count of the backlog.</summary>
    public static Task<DescribeTaskQueueResponse> DescribeQueueAsync(
        this IApi api, string space, string name, TaskQueueType type, bool withFigures = true) =>
        api.CallAsync<DescribeTaskQueueRequest, DescribeTaskQueueResponse>(new()
        {
            Namespace = space,
            TaskQueue = new() { Name = name },
            TaskQueueType = type,
            ReportStats = withFigures,
            ReportConfig = true,
        });

    public static string OldestAge(this DescribeTaskQueueResponse queue) =>
        queue.Stats.ApproximateBacklogCount == 0 ? "-" : Words.Span(Micros.Of(queue.Stats.ApproximateBacklogAge));

    public static string AskedRate(this PollerInfo poller) =>
        poller.RatePerSecond == QueueTraffic.NoRate ? "none" : Words.Rate(poller.RatePerSecond);

    public static string Limit(this DescribeTaskQueueResponse queue) => queue.EffectiveRateLimit is not { } limit
        ? "none"
        : Words.Rate(limit.RequestsPerSecond) + limit.RateLimitSource switch
        {
            RateLimitSource.Api => ", set on the queue",
            RateLimitSource.Worker => ", set by workers",
            _ => ", in the settings",
        };
}
