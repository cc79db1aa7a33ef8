using Sostenuto.Core.Runs;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Core.Tasks;

internal static class NormalQueue
{
    /// <summary>The queue that a command names, or else the run's own.</summary>
    public static TaskQueue Of(TaskQueue? named, RunRecord record) =>
        new() { Name = named?.Name is { Length: > 0 } name ? name : record.TaskQueue, Kind = TaskQueueKind.Normal };
}
