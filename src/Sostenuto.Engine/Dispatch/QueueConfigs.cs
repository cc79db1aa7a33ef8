using Google.Protobuf.WellKnownTypes;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.TaskQueue.V1;
using RateLimitUpdate = Temporalio.Api.WorkflowService.V1.UpdateTaskQueueConfigRequest.Types.RateLimitUpdate;

namespace Sostenuto.Engine.Dispatch;

/// <summary>What UpdateTaskQueueConfig may ask for, and what it makes of a namespace's record.</summary>
internal static class QueueConfigs
{
    private const int MostWeightOverrides = 1_000;

    public static TaskKind Validate(UpdateTaskQueueConfigRequest request, Limits limits)
    {
        Require.Name(request.TaskQueue, "task_queue", limits);
        Require.OptionalName(request.Identity, "identity", limits);
        var kind = request.TaskQueueType switch
        {
            TaskQueueType.Workflow => TaskKind.Workflow,
            TaskQueueType.Activity => TaskKind.Activity,
            TaskQueueType.Nexus => throw RefusalException.Unimplemented("Nexus"),
            _ => throw RefusalException.Invalid("task_queue_type must be Workflow or Activity."),
        };
        Validate(request.UpdateQueueRateLimit, "update_queue_rate_limit", kind, limits);
        Validate(request.UpdateFairnessKeyRateLimitDefault, "update_fairness_key_rate_limit_default", kind, limits);
        foreach (var (key, weight) in request.SetFairnessWeightOverrides)
        {
            Require.FairnessKey(key, "A key of set_fairness_weight_overrides");
            if (weight is not > 0) throw RefusalException.Invalid($"The weight of fairness key '{key}' must be above 0.");
        }

        return request.UnsetFairnessWeightOverrides.FirstOrDefault(request.SetFairnessWeightOverrides.ContainsKey) is { } both
            ? throw RefusalException.Invalid($"The weight of fairness key '{both}' cannot be both set and unset.")
            : kind;
    }

    public static NamespaceRecord Update(
        NamespaceRecord space, TaskKind kind, UpdateTaskQueueConfigRequest request, Timestamp now)
    {
        var stored = space.TaskQueues.FirstOrDefault(queue => queue.Kind == (int)kind && queue.Name == request.TaskQueue);
        var config = TaskQueueConfig.Parser.ParseFrom(stored?.Config ?? ByteString.Empty);
        config.QueueRateLimit = Updated(config.QueueRateLimit, request.UpdateQueueRateLimit);
        config.FairnessKeysRateLimitDefault =
            Updated(config.FairnessKeysRateLimitDefault, request.UpdateFairnessKeyRateLimitDefault);
        config.FairnessWeightOverrides.MergeFrom(request.SetFairnessWeightOverrides);
        foreach (var key in request.UnsetFairnessWeightOverrides) config.FairnessWeightOverrides.Remove(key);
        if (config.FairnessWeightOverrides.Count is > MostWeightOverrides and var count)
        {
            throw RefusalException.Invalid(
                $"The task queue would have {count} weight overrides, and the limit is {MostWeightOverrides}.");
        }

        var unchanged = space.Clone();
        if (stored is not null) space.TaskQueues.Remove(stored);
        if (config.CalculateSize() > 0)
        {
            space.TaskQueues.Add(
                new TaskQueueRecord { Name = request.TaskQueue, Kind = (int)kind, Config = config.ToByteString() });
        }

        return NamespaceRules.Bounded(space, unchanged);

        // A limit that is removed leaves nothing behind, so that queues which come and go do not fill the record.
        RateLimitConfig? Updated(RateLimitConfig? before, RateLimitUpdate? update) => update switch
        {
            null => before,
            { RateLimit: null } => null,
            _ => new()
            {
                RateLimit = update.RateLimit,
                Metadata = new() { Reason = update.Reason, UpdateIdentity = request.Identity, UpdateTime = now },
            },
        };
    }

    private static void Validate(RateLimitUpdate? update, string field, TaskKind kind, Limits limits)
    {
        if (update?.RateLimit is not { } limit) return;
        // Most workflow tasks go through sticky queues, which a limit on the named queue would not see.
        if (kind == TaskKind.Workflow) throw RefusalException.Invalid($"{field} is only for the activity tasks of a queue.");
        Require.NotNegative(limit.RequestsPerSecond, $"{field}.rate_limit.requests_per_second");
        Require.OptionalName(update.Reason, $"{field}.reason", limits);
    }
}
