using System.Diagnostics.Metrics;
using Sostenuto.Core.Tasks;

namespace Sostenuto.Engine.Telemetry;

/// <summary>Names the series of a task queue. A sticky queue goes by the name of its normal one.</summary>
internal readonly record struct QueueLabels
{
    public QueueLabels(string space, string queue, TaskKind kind, bool isSticky) =>
        (Space, Queue, Kind) = (
            BoundedLabel.Namespace.Of(space),
            BoundedLabel.TaskQueue.Of(queue),
            new("task_kind", KindName(kind, isSticky)));

    public KeyValuePair<string, object?> Space { get; }

    public KeyValuePair<string, object?> Queue { get; }

    public KeyValuePair<string, object?> Kind { get; }

    public static string KindName(TaskKind kind, bool isSticky) =>
        kind == TaskKind.Activity ? "activity" : isSticky ? "sticky" : "workflow";

    public Measurement<double> Measure(double value) => new(value, Space, Queue, Kind);
}
