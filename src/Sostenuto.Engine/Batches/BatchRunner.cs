using Microsoft.Extensions.Logging;
using Sostenuto.Core.Batches;
using Sostenuto.Core.Outbox;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Search;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Engine.Batches;

/// <summary>Wakes batch operations, finds their targets and sends the operation to each.</summary>
internal sealed class BatchRunner(MachineSteps<BatchMachine> batches, Searches searches, Router router, ILogger logger)
{
    private const int MostRefusals = 10;

    /// <summary>Returns the wake-up that the operation has stored afterwards.</summary>
    public async Task<long> WakeAsync(Namespace space, string jobId)
    {
        var wantsPage = false;
        var batch = await batches.ApplyAsync(space, jobId, (woken, context) =>
        {
            BatchProgress.Expire(woken, context.Now);
            wantsPage = BatchProgress.WantsPage(woken, context.Now);
        });

        if (wantsPage)
        {
            var (seen, takePage) = (batch, await FindPageAsync(space, batch));
            batch = await batches.ApplyAsync(space, jobId, (current, context) =>
            {
                // It may have been stopped during the search, or a second wake-up may have been quicker.
                if (current.Record.Equals(seen.Record)) takePage(current, context.Now);
            });
        }

        if (batch.Outbox.Count == 0) return batch.WakeAt;
        ByteString? operation = null;
        var mailing = await batches.SendAsync(
            space,
            jobId,
            (b, letter) =>
                TryApplyAsync(space, b.Id, operation ??= BatchRequests.WithoutTargets(b.Request).ToByteString(), letter),
            BatchProgress.Settle);
        return mailing.WakeAt;
    }

    private async Task<Action<BatchMachine, long>> FindPageAsync(Namespace space, BatchMachine batch)
    {
        var size = BatchProgress.PageSize(batch, space.Limits);
        if (BatchRequests.Executions(batch.Request) is { Count: > 0 } all)
        {
            var rest = all.Skip((int)batch.Record.Taken).ToList();
            return (b, now) =>
                BatchProgress.TakePage(b, [.. rest.Take(size)], ByteString.Empty, isLast: rest.Count <= size, now, space.Limits);
        }

        try
        {
            var onlyOpen = BatchRequests.NeedsOpenRuns(batch.Request);
            var (hits, token) = await searches.WalkAsync(
                space, batch.Request.VisibilityQuery, size, batch.Record.PageToken, MachineKind.Workflow, onlyOpen);
            var page = hits.Select(hit => new WorkflowExecution { WorkflowId = hit.WorkflowId, RunId = hit.RunId.ToString() });
            return (b, now) => BatchProgress.TakePage(b, [.. page], token, isLast: token.IsEmpty, now, space.Limits);
        }
        catch (RefusalException)
        {
            // The query names a search attribute that has since been removed.
            return BatchProgress.Stop;
        }
    }

    /// <summary>The next page waits for this one, so a run that is damaged or stays busy is given up on.</summary>
    private async Task<Receipt> TryApplyAsync(Namespace space, Guid batchId, ByteString operation, Letter letter)
    {
        try
        {
            // One request id serves all targets, so a workflow is signalled once in each run and reset once in all.
            var target = RunAddress.Of(space, letter.Target, letter.RunId).Name;
            await router.CallAsync(
                letter.Target, new BatchErrand { Target = target, RequestId = $"batch/{batchId}", Request = operation });
            return Receipt.Delivered;
        }
        catch (RefusalException refusal) when (Courier.IsFinal(refusal) || letter.Failures >= MostRefusals)
        {
            if (refusal.Code != RefusalCode.NotFound)
            {
                logger.BatchTargetRefused(batchId, Printable.Of($"{letter.Target}: {refusal.Message}"));
            }

            return new(refusal.Code);
        }
        catch (Exception failure) when (failure is not (RefusalException or StoreUnavailableException or ShardLostException))
        {
            logger.BatchTargetFailed(batchId, failure);
            return new(RefusalCode.Aborted);
        }
    }
}
