using System.Collections.Concurrent;
using Sostenuto.Tests.Faults.Checking;

namespace Sostenuto.Tests.Faults.Load;

/// <summary>Reads every run through the public API, once the load is over.</summary>
internal static class FinalHistories
{
    /// <summary>Asks only the list, because a call to a workflow could wake one that the cluster has forgotten.</summary>
    public static async Task UntilAllClosedAsync(ITemporalClient client, CancellationToken limit)
    {
        var options = new WorkflowCountOptions { Rpc = new() { Retry = true, CancellationToken = limit } };
        while ((await client.CountWorkflowsAsync("ExecutionStatus = 'Running'", options)).Count > 0) await Task.Delay(200, limit);
    }

    /// <summary>A run that cannot be found is left out, so that whatever was acknowledged of it counts as lost.</summary>
    public static async Task<List<RunHistory>> ReadAsync(Callers callers, CancellationToken limit)
    {
        var rpc = new RpcOptions { Retry = true, CancellationToken = limit };
        var listed = await callers.Nodes[0].Client.ListWorkflowsAsync("", new() { Rpc = rpc }).ToListAsync(limit);
        var named = callers.Journal.Operations
            .Where(call => call.RunId is not null)
            .Select(call => (call.WorkflowId, call.RunId));
        var runs = new ConcurrentBag<RunHistory>();
        await Parallel.ForEachAsync(
            named.Union(listed.Select(run => (WorkflowId: run.Id, run.RunId))).Index(),
            new ParallelOptions { MaxDegreeOfParallelism = 8, CancellationToken = limit },
            async (at, _) =>
            {
                var (client, (id, runId)) = (callers.Nodes[at.Index % callers.Nodes.Count].Client, at.Item);
                try
                {
                    var history = await client.GetWorkflowHandle(id, runId).FetchHistoryAsync(new() { Rpc = rpc });
                    runs.Add(new(id, runId, [.. history.Events]));
                }
                catch (RpcException failure) when (failure.Code == Code.NotFound)
                {
                    // Left out.
                }
            });
        return [.. runs];
    }
}
