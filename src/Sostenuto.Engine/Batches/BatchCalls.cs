using Sostenuto.Core.Batches;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Search;

namespace Sostenuto.Engine.Batches;

internal sealed class BatchCalls(NamespaceRegistry namespaces, MachineSteps<BatchMachine> batches, Searches searches)
{
    public async Task<StartBatchOperationResponse> StartAsync(StartBatchOperationRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        BatchRequests.Validate(request, space.Limits);
        var onlyOpen = BatchRequests.NeedsOpenRuns(request);
        var total = BatchRequests.Executions(request).Count is > 0 and var named
            ? named
            : (await searches.CountAsync(space, MachineKind.Workflow, request.VisibilityQuery, onlyOpen)).Count;
        await batches.ApplyAsync(
            space,
            request.JobId,
            (batch, context) => BatchProgress.Begin(batch, request, total, space.Record.RetentionMicros, context.Now),
            creates: true);
        return new();
    }

    public async Task<StopBatchOperationResponse> StopAsync(StopBatchOperationRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        await batches.ApplyAsync(space, JobId(space, request.JobId), (batch, context) => BatchProgress.Stop(batch, context.Now));
        return new();
    }

    public async Task<DescribeBatchOperationResponse> DescribeAsync(DescribeBatchOperationRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        return BatchProgress.Describe(await batches.ReadAsync(space, JobId(space, request.JobId)));
    }

    public async Task<ListBatchOperationsResponse> ListAsync(ListBatchOperationsRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        var page = await searches.ListAsync(space, MachineKind.Batch, query: "", request.PageSize, request.NextPageToken);
        return new()
        {
            OperationInfo =
                { page.Entries.Select(entry => BatchProgress.Info(batches.Load(space, entry.WorkflowId, entry.Run))) },
            NextPageToken = page.NextPageToken,
        };
    }

    private static string JobId(Namespace space, string id) => Require.Name(id, "job_id", space.Limits);
}
