using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Autoscaling;
using Sostenuto.Engine.RateLimits;
using Sostenuto.Engine.Replication;
using Sostenuto.Engine.RetryBudgets;

namespace Sostenuto.Engine.Settings;

/// <summary>
/// Every setting as it holds at one moment for the server, a namespace or a task queue. A new one has the defaults.
/// </summary>
internal sealed record EngineSettings
{
    public Limits Limits { get; init; } = new();

    public LoadLimits Load { get; init; } = new();

    public AutoscalerSettings Autoscaler { get; init; } = new();

    public RetryStandard RetryStandard { get; init; } = RetryStandard.Default;

    public RetryBudget RetryBudget { get; init; } = new();

    public ReplicationSettings Replication { get; init; } = new();

    public RequestRates ServerRates { get; init; } = RequestRates.None;

    public RequestRates NamespaceRates { get; init; } = RequestRates.None;

    /// <summary>Caps what workers and UpdateTaskQueueConfig ask for.</summary>
    public double ActivityDispatchRate { get; init; } = double.PositiveInfinity;

    /// <summary>Caps each queue of a namespace, of either kind of task.</summary>
    public double NamespaceDispatchRate { get; init; } = double.PositiveInfinity;

    /// <summary>Caps one queue, of either kind of task.</summary>
    public double QueueDispatchRate { get; init; } = double.PositiveInfinity;

    public bool CancelPollsOnWorkerShutdown { get; init; } = true;

    /// <summary>Whether workers that have configured nothing are told to scale their pollers.</summary>
    public bool EnrolsInAutoscaling { get; init; }

    public long RunCacheBytes { get; init; } = 32 * 1024 * 1024;

    public int WakeupWindowCapacity { get; init; } = 65_536;

    public int RequestBytes { get; init; } = 4 * 1024 * 1024;

    public long ShortestPollDeadlineMicros { get; init; } = 2 * Micros.Second;

    /// <summary>For a namespace that is registered without one.</summary>
    public long DefaultRetentionMicros { get; init; } = 3 * Micros.Day;
}
