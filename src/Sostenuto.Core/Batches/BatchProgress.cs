using Sostenuto.Core.Outbox;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Time;
using Temporalio.Api.Batch.V1;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Core.Batches;

/// <summary>
/// A batch operation takes a page of targets, stores them as letters, and takes the next when those are settled.
/// So after a crash it goes on with the same targets, even if what it did to them has taken them out of its query.
/// </summary>
internal static class BatchProgress
{
    private const int LargestPage = 100;

    public static void Begin(BatchMachine batch, StartBatchOperationRequest request, long total, long retention, long now)
    {
        if (batch.IsStored)
        {
            // There is no request id, so a repeat can be told only by being the same.
            if (batch.IsRunning && batch.Request.Equals(request)) return;

            // SDKs know this refusal by the detail that Temporal sends, whose batch operations are workflows.
            throw new RefusalException(
                RefusalCode.AlreadyExists,
                $"Batch operation {request.JobId} already exists.",
                new WorkflowExecutionAlreadyStartedFailure { RunId = batch.Id.ToString() });
        }

        batch.Request = request;
        batch.Record.MergeFrom(new BatchRecord
        {
            State = (int)BatchOperationState.Running,
            StartedAt = now,
            RetentionMicros = retention,
            Total = total,
            NextPageAt = now,
        });
    }

    public static bool WantsPage(BatchMachine batch, long now) =>
        batch is { IsRunning: true, Outbox.Count: 0, Record.NextPageAt: > 0 } && batch.Record.NextPageAt <= now;

    public static int PageSize(BatchMachine batch, Limits limits) => (int)Math.Clamp(Rate(batch, limits), 1, LargestPage);

    public static void TakePage(
        BatchMachine batch, IReadOnlyList<WorkflowExecution> page, ByteString token, bool isLast, long now, Limits limits)
    {
        var record = batch.Record;
        foreach (var target in page) batch.Outbox.Post(Errand.BatchOperation, target.WorkflowId, now, runId: target.RunId);
        record.Taken += page.Count;
        record.Total = isLast ? record.Taken : Math.Max(record.Total, record.Taken);
        record.PageToken = token;
        record.NextPageAt = isLast ? 0 : now + (long)Math.Min(page.Count / Rate(batch, limits) * Micros.Second, Micros.Day);
        FinishIfDone(batch, now);
    }

    /// <summary>A target that is gone or closed needs nothing more, and may be so because of this very operation.</summary>
    public static void Settle(BatchMachine batch, Letter letter, Receipt receipt, long now)
    {
        if (!batch.Outbox.Remove(letter)) return;
        if (receipt.Refusal is null or RefusalCode.NotFound) batch.Record.Completed++;
        else batch.Record.Failed++;
        FinishIfDone(batch, now);
    }

    public static void Stop(BatchMachine batch, long now)
    {
        if (!batch.IsRunning) throw RefusalException.NotFound($"Batch operation {batch.Key.WorkflowId} has already ended.");
        Close(batch, BatchOperationState.Failed, now);
    }

    public static void Expire(BatchMachine batch, long now) => batch.IsDeleted = !batch.IsRunning && batch.WakeAt <= now;

    public static BatchOperationInfo Info(BatchMachine batch) => new()
    {
        JobId = batch.Key.WorkflowId,
        OperationType = BatchRequests.Operation(batch.Request).Type,
        State = (BatchOperationState)batch.Record.State,
        StartTime = Micros.ToTimestamp(batch.Record.StartedAt),
        CloseTime = Micros.ToTimestamp(batch.Record.ClosedAt),
    };

    public static DescribeBatchOperationResponse Describe(BatchMachine batch) => new()
    {
        JobId = batch.Key.WorkflowId,
        OperationType = BatchRequests.Operation(batch.Request).Type,
        State = (BatchOperationState)batch.Record.State,
        StartTime = Micros.ToTimestamp(batch.Record.StartedAt),
        CloseTime = Micros.ToTimestamp(batch.Record.ClosedAt),
        TotalOperationCount = batch.Record.Total,
        CompleteOperationCount = batch.Record.Completed,
        FailureOperationCount = batch.Record.Failed,
        Identity = BatchRequests.Operation(batch.Request).Identity,
        Reason = batch.Request.Reason,
        Query = batch.Request.VisibilityQuery,
        Executions =
        {
            BatchRequests.Executions(batch.Request)
                .Select(e => new Execution { Type = ExecutionType.Workflow, BusinessId = e.WorkflowId, RunId = e.RunId }),
        },
    };

    private static double Rate(BatchMachine batch, Limits limits) =>
        batch.Request.MaxOperationsPerSecond is > 0 and var asked ? Math.Min(asked, limits.BatchRate) : limits.BatchRate;

    private static void FinishIfDone(BatchMachine batch, long now)
    {
        if (batch is { Record.NextPageAt: 0, Outbox.Count: 0 }) Close(batch, BatchOperationState.Completed, now);
    }

    private static void Close(BatchMachine batch, BatchOperationState state, long now)
    {
        (batch.Record.State, batch.Record.ClosedAt) = ((int)state, now);
        batch.Outbox.Clear();
    }
}
