using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Core.Resets;

/// <summary>
/// Notes where each build of the worker first touched a workflow. After a bad deploy, an operator finds the runs by the
/// <c>BuildIds</c> search attribute, and resets each to the point that its description gives for the bad build.
/// </summary>
internal static class AutoResetPoints
{
    private const int MostPoints = 20;

    public static void TaskCompleted(Run run, HistoryEvent @event)
    {
        var (completed, points) = (@event.WorkflowTaskCompletedEventAttributes, run.Bookkeeping.ResetPoints);
#pragma warning disable CS0612 // Both fields are deprecated.
        var (buildId, checksum) = (completed.WorkerVersion?.BuildId ?? "", completed.BinaryChecksum);
#pragma warning restore CS0612
        run.Bookkeeping.WorkerBuildId = buildId;
        var isFirstTask = run.TaskRecord.PreviousStartedEventId == 0;
        if (!isFirstTask && points is [{ } only] && IsOfThisBuild(only)) return;

        BuildIds.Add(run, buildId);
        if (points.Any(IsOfThisBuild)) return;
        if (points.Count == MostPoints) points.RemoveAt(0);
        points.Add(new AutoResetPoint
        {
            BuildId = buildId,
            BinaryChecksum = checksum,
            CompletedEventId = @event.EventId,
            CreatedAt = Micros.Of(@event.EventTime),
            Resettable = run.Children.Count == 0 && run.ExternalRequests.Count == 0,
        });

        bool IsOfThisBuild(AutoResetPoint point) => point.BuildId == buildId && point.BinaryChecksum == checksum;
    }

    /// <summary>
    /// The points that a closed run leaves to its successor. Each lasts as long as the run that it points into.
    /// </summary>
    public static Temporalio.Api.Workflow.V1.ResetPoints? Bequeath(Step closed)
    {
        var points = Describe(closed.Run)?.Points ?? [];
        foreach (var point in points) point.ExpireTime ??= Micros.ToTimestamp(closed.Now + closed.Context.RetentionMicros);
        var alive = points.Where(point => Micros.Of(point.ExpireTime) >= closed.Now).ToList();
        return alive.Count == 0 ? null : new() { Points = { alive } };
    }

    public static void Inherit(Run run, WorkflowExecutionStartedEventAttributes started) => run.Bookkeeping.ResetPoints.Add(
        (started.PrevAutoResetPoints?.Points ?? []).Select(point => new AutoResetPoint
        {
            BuildId = point.BuildId,
#pragma warning disable CS0612 // The field is deprecated.
            BinaryChecksum = point.BinaryChecksum,
#pragma warning restore CS0612
            RunId = point.RunId,
            CompletedEventId = point.FirstWorkflowTaskCompletedId,
            CreatedAt = Micros.Of(point.CreateTime),
            ExpiresAt = Micros.Of(point.ExpireTime),
            Resettable = point.Resettable,
        }));

    public static Temporalio.Api.Workflow.V1.ResetPoints? Describe(Run run) => run.Bookkeeping.ResetPoints.Count == 0
        ? null
        : new() { Points = { run.Bookkeeping.ResetPoints.Select(point => Describe(run, point)) } };

    private static ResetPointInfo Describe(Run run, AutoResetPoint point) => new()
    {
        BuildId = point.BuildId,
#pragma warning disable CS0612 // The field is deprecated.
        BinaryChecksum = point.BinaryChecksum,
#pragma warning restore CS0612
        RunId = point.RunId is "" ? run.Id.ToString() : point.RunId,
        FirstWorkflowTaskCompletedId = point.CompletedEventId,
        CreateTime = Micros.ToTimestamp(point.CreatedAt),
        ExpireTime = Micros.ToTimestamp(point.ExpiresAt),
        Resettable = point.Resettable,
    };
}
