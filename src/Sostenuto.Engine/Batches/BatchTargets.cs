using Sostenuto.Core.Batches;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Resets;
using Sostenuto.Engine.Retention;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Batches;

/// <summary>Applies a batch operation to one of this node's runs.</summary>
internal sealed class BatchTargets(NamespaceRegistry namespaces, WorkflowRuns runs, RunDeletion deletion, ResetCalls resets)
{
    public void Open(Router router) => router.Serve<BatchErrand>(Manner.Confirmed | Manner.Repeatable, ApplyAsync);

    private async Task ApplyAsync(BatchErrand errand)
    {
        var address = await namespaces.LocateAsync(errand.Target);
        var request = StartBatchOperationRequest.Parser.ParseFrom(errand.Request);
        if (request.DeletionOperation is not null)
        {
            await deletion.DeleteAsync(address);
        }
        else if (request.ResetOperation is { } reset)
        {
            await resets.ResetAsync(
                address, new(BatchRequests.Reset(request)) { RequestId = errand.RequestId }, BatchRequests.ResetOptions(reset));
        }
        else
        {
            await runs.ApplyAsync(address, step => BatchSteps.Apply(step, request, errand.RequestId));
        }
    }
}
