using Sostenuto.Tests.Twins.Harness;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class QueryTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task A_query_is_answered_fails_and_is_rejected() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await workflow.RunTaskAsync([Fail()]);
        RespondQueryTaskCompletedRequest[] answers =
        [
            new() { CompletedType = QueryResultType.Answered, QueryResult = Text("state") },
            new() { CompletedType = QueryResultType.Failed, ErrorMessage = "No such query.", Failure = Error() },
        ];
        foreach (var answer in answers)
        {
            var call = twin.QuietlyAsync(workflow.Query());
            answer.TaskToken = (await workflow.PollAsync()).TaskToken;
            await twin.CallAsync(answer);
            twin.Record("The query", await call);
            await twin.CallAsync(answer);
        }

        await twin.CallAsync(workflow.Query().With(r => r.QueryRejectCondition = QueryRejectCondition.NotOpen));
        await twin.CallAsync(workflow.Query().With(r => r.QueryRejectCondition = QueryRejectCondition.NotCompletedCleanly));
    });

    [ServerFact]
    public Task A_run_that_has_had_no_task_cannot_be_queried() => CompareAsync(async twin =>
    {
        var (delayed, cron, retried) =
            (new TwinWorkflow(twin, "delayed"), new TwinWorkflow(twin, "cron"), new TwinWorkflow(twin, "retried"));
        await delayed.StartAsync(r => r.WorkflowStartDelay = Lasting(3600));
        await cron.StartAsync(r => r.CronSchedule = "@every 1h");
        await retried.StartAsync(r => r.RetryPolicy = new() { InitialInterval = Lasting(3600) });
        await retried.RunTaskAsync([Fail()]);
        foreach (var workflow in new[] { delayed, cron, retried })
        {
            await twin.CallAsync(workflow.Query());
            await twin.CallAsync(workflow.Terminate());
            await twin.CallAsync(workflow.Query());
        }
    });
}
