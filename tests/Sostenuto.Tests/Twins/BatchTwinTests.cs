using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Common.V1;
using static Sostenuto.Tests.Twins.Harness.TwinAttributes;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

#pragma warning disable CS0612 // Temporal 1.31 knows only the older list of executions.
public sealed class BatchTwinTests(TwinServers servers) : TwinTest(servers)
{
    private const string Everything = "WorkflowType = 'Order'";

    [ServerFact]
    public Task A_termination_by_a_text_filter_ends_only_the_open_runs_that_match() => CompareAsync(async twin =>
    {
        await RegisterAsync(twin);
        var (match, closed, other) = (new TwinWorkflow(twin, "match"), new TwinWorkflow(twin, "closed"), new TwinWorkflow(twin));
        await match.StartAsync(start => start.SearchAttributes = Values(("Ticket", "'ticket-17'")));
        await closed.StartAsync(start => start.SearchAttributes = Values(("Ticket", "'ticket-17'")));
        await other.StartAsync(start => start.SearchAttributes = Values(("Ticket", "'ticket-18'")));
        await twin.CallAsync(closed.Terminate());
        await IndexedAsync(twin, "ExecutionStatus = 'Terminated'", 1);
        await IndexedAsync(twin, "", 3);

        var job = Job("job", "Ticket = 'ticket-17'").With(job => job.TerminationOperation = new() { Identity = Client });
        await FinishAsync(twin, job);
        await twin.CallAsync(match.Describe());
        await other.InspectAsync();
        await twin.DiffersAsync(ScheduleDifferences.BatchEvents, () => twin.CallAsync(match.History()));

        var again = (GrpcStatus)await twin.QuietlyAsync(job);
        twin.Record("The status of a repeat", new GrpcStatus { Code = again.Code, Message = again.Details.Single().TypeUrl });
        await twin.CallAsync(Stop("job"));
        await twin.UntilAsync<ListBatchOperationsResponse>(
            new ListBatchOperationsRequest(), list => list.OperationInfo is [{ State: BatchOperationState.Completed }]);
        await twin.CallAsync(new CountWorkflowExecutionsRequest());
    });

    [ServerFact]
    public Task Runs_are_signalled_canceled_reset_and_deleted() => CompareAsync(async twin =>
    {
        var (open, closed) = (new TwinWorkflow(twin), new TwinWorkflow(twin, "closed"));
        await open.StartAsync();
        await open.RunTaskAsync([]);
        await closed.StartAsync();
        await closed.RunTaskAsync([Finish()]);
        await IndexedAsync(twin, "ExecutionStatus = 'Completed'", 1);
        await IndexedAsync(twin, "", 2);

        await FinishAsync(twin, Job("signal", Everything).With(
            job => job.SignalOperation = new() { Signal = "signal", Input = Text("input"), Identity = Client }));
        await FinishAsync(twin, Job("cancel", Everything).With(job => job.CancellationOperation = new() { Identity = Client }));
        await FinishAsync(twin, Job("named", "").With(job =>
        {
            job.SignalOperation = new() { Signal = "named", Identity = Client };
            job.Executions.Add([open.Execution, closed.Execution, new() { WorkflowId = "nobody" }]);
        }));
        await twin.CallAsync(open.Describe());
        await twin.DiffersAsync(ScheduleDifferences.BatchEvents, () => twin.CallAsync(open.History()));

        await FinishAsync(twin, Job("reset", "WorkflowId = 'closed'").With(
            job => job.ResetOperation = new() { Options = new() { LastWorkflowTask = new() }, Identity = Client }));
        await twin.CallAsync(closed.History());
        await IndexedAsync(twin, "", 3);

        await FinishAsync(twin, Job("delete", Everything).With(job => job.DeletionOperation = new() { Identity = Client }));
        await IndexedAsync(twin, "", 0);
    });

    [ServerFact]
    public Task A_slow_operation_is_stopped() => CompareAsync(async twin =>
    {
        var job = Job("job", "").With(job => (job.SignalOperation, job.MaxOperationsPerSecond) = (new() { Signal = "s" }, 0.01f));
        job.Executions.Add(Enumerable.Range(0, 5).Select(n => new TwinWorkflow(twin, $"{n}").Execution));
        await twin.CallAsync(job);
        await twin.CallAsync(Stop("job"));
        var stopped = await twin.QuietlyAsync<DescribeBatchOperationResponse>(
            new DescribeBatchOperationRequest { JobId = "job" });

        // How far the operation came depends on timing.
        (stopped.TotalOperationCount, stopped.CompleteOperationCount) = (0, 0);
        twin.Record("DescribeBatchOperation", stopped);
    });

    [ServerFact]
    public Task Bad_requests_are_refused() => CompareAsync(async twin =>
    {
        Action<StartBatchOperationRequest>[] mistakes =
        [
            job => job.JobId = "",
            job => job.Reason = "",
            job => job.VisibilityQuery = "",
            job => job.VisibilityQuery = "()",
            job => job.ClearOperation(),
            job => job.ResetOperation = new(),
            job => job.ResetOperation = new() { Options = new() },
            job => job.UnpauseActivitiesOperation = new(),
            job => job.ResetActivitiesOperation = new() { Type = "" },
            job => job.UpdateActivityOptionsOperation = new() { MatchAll = true },
        ];
        foreach (var (index, mistake) in mistakes.Index())
        {
            twin.Case = $"mistake {index}";
            await twin.CallAsync(Termination().With(mistake));
        }

        twin.Case = "";
        await twin.CallAsync(new DescribeBatchOperationRequest());
        await twin.CallAsync(new DescribeBatchOperationRequest { JobId = "nobody" });
        await twin.CallAsync(Stop("nobody"));
        await twin.DiffersAsync(
            ReplyDifferences.LenientRequests, () => twin.CallAsync(Stop("nobody").With(stop => stop.Reason = "")));
        await twin.CallAsync(new ListBatchOperationsRequest());
        await twin.DiffersAsync(ReplyDifferences.BadRequests, async () =>
        {
            await twin.CallAsync(Termination().With(job => job.SignalOperation = new()));
            await twin.CallAsync(Termination().With(job => job.Executions.Add(new TwinWorkflow(twin).Execution)));
            await twin.CallAsync(Termination().With(job => job.VisibilityQuery = "Nobody = 1"));
        });

        static StartBatchOperationRequest Termination() => Job("job", Everything).With(job => job.TerminationOperation = new());
    });

    private static StartBatchOperationRequest Job(string id, string query) =>
        new() { JobId = id, VisibilityQuery = query, Reason = "a bug" };

    private static StopBatchOperationRequest Stop(string id) => new() { JobId = id, Reason = "enough", Identity = Client };

    private static async Task FinishAsync(Twin twin, StartBatchOperationRequest job)
    {
        twin.Case = job.JobId;
        await twin.CallAsync(job);
        await twin.UntilAsync<DescribeBatchOperationResponse>(
            new DescribeBatchOperationRequest { JobId = job.JobId }, reply => reply.State != BatchOperationState.Running);

        // Temporal runs one operation at a time in a namespace, and counts them in its index.
        await twin.QuietlyUntilAsync<ListBatchOperationsResponse>(new ListBatchOperationsRequest(), list =>
            list.OperationInfo.Any(each => each.JobId == job.JobId && each.State != BatchOperationState.Running));
        twin.Case = "";
    }
}
