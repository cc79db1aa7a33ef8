using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Settings;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Engine.Dispatch;

/// <summary>What operators have decided for one queue, through UpdateTaskQueueConfig and through settings.</summary>
internal sealed record QueuePolicy(TaskQueueConfig? Config, double GreatestRate)
{
    public double? ConfiguredRate { get; } = Config?.QueueRateLimit?.RateLimit?.RequestsPerSecond;

    /// <summary>The rate for a fairness key of weight 1.</summary>
    public double KeyRate { get; } =
        Config?.FairnessKeysRateLimitDefault?.RateLimit?.RequestsPerSecond ?? double.PositiveInfinity;

    /// <summary>Polls wait and get nothing, until the namespace is active in this cluster.</summary>
    public bool IsOnStandby { get; private init; }

    public static QueuePolicy Of(QueueKey queue, Namespace? space, LiveSettings live)
    {
        var settings = live.For(new(space?.Name, queue.Name, queue.Kind));
        var greatestRate = Math.Min(settings.NamespaceDispatchRate, settings.QueueDispatchRate);
        if (queue.Kind == TaskKind.Activity) greatestRate = Math.Min(greatestRate, settings.ActivityDispatchRate);
        return new(space?.QueueConfig(queue.Kind, queue.Name), greatestRate) { IsOnStandby = space?.IsActive == false };
    }

    public float WeightOf(TaskRank rank) => Config?.FairnessWeightOverrides.TryGetValue(rank.FairnessKey, out var weight) == true
        ? TaskRank.Clamp(weight)
        : rank.Weight;

    public (double Rate, RateLimitSource Source) RateGiven(double workersRate)
    {
        var asked = ConfiguredRate ?? workersRate;
        return asked > GreatestRate || double.IsPositiveInfinity(asked)
            ? (GreatestRate, RateLimitSource.System)
            : (asked, ConfiguredRate is null ? RateLimitSource.Worker : RateLimitSource.Api);
    }
}
