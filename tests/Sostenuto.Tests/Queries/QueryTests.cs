using Temporalio.Api.Command.V1;

namespace Sostenuto.Tests.Queries;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class QueryTests : ServerTest
{
    private Task<WorkflowHandle<Collector, List<string>>> StartAsync() =>
        Client.StartWorkflowAsync((Collector w) => w.RunAsync(), Options());

    [ServerFact]
    public async Task A_run_that_waits_for_its_start_delay_its_cron_tick_or_a_retry_refuses_a_query_at_once()
    {
        await Client.StartWorkflowAsync("Manual", [], new("delayed", Queue) { StartDelay = Seconds(3600) });
        await Client.StartWorkflowAsync("Manual", [], new("cron", Queue) { CronSchedule = "@every 1h" });
        await Client.StartWorkflowAsync(
            "Manual", [], new("retried", Queue) { RetryPolicy = new() { InitialInterval = Seconds(3600) } });
        await Manual.CompleteAsync(
            await Manual.PollAsync(), new Command { FailWorkflowExecutionCommandAttributes = new() { Failure = new() } });

        foreach (var id in new[] { "delayed", "cron", "retried" })
        {
            await RefusedAsync(
                Code.FailedPrecondition,
                "waits for its start delay, its cron schedule or a retry",
                () => Client.GetWorkflowHandle(id).QueryAsync<int>("State", []));
        }
    }

    [ServerFact]
    public async Task A_query_waits_for_a_start_delay_that_is_nearly_over()
    {
        RunWorker<Account>();
        var account =
            await Client.StartWorkflowAsync((Account a) => a.RunAsync(7), new("workflow", Queue) { StartDelay = Seconds(2) });
        var balance = account.QueryAsync(a => a.Balance());
        await account.DescribeAsync();
        Clock.Advance(Seconds(2));

        Assert.Equal(7, await balance);
    }

    [ServerTheory]
    [InlineData(100)]
    [InlineData(0)]
    public async Task A_query_sees_every_signal_that_was_acknowledged_before_it(int cachedWorkflows)
    {
        await RestartAsync("history.MaxBufferedQueryCount=3");
        RunWorker<Collector>(worker => worker.MaxCachedWorkflows = cachedWorkflows);
        var workflow = await StartAsync();
        await Task.WhenAll("abc".Select(async sender =>
        {
            for (var i = 0; i < 15; i++)
            {
                await workflow.SignalAsync(w => w.AddAsync($"{sender}{i}"));
                Assert.Contains($"{sender}{i}", await workflow.QueryAsync(w => w.Items()));
            }
        }));
    }

    [ServerFact]
    public async Task A_query_that_comes_before_any_worker_waits_for_the_first_task()
    {
        var workflow = await StartAsync();
        await workflow.SignalAsync(w => w.AddAsync("early"));
        var answer = workflow.QueryAsync(w => w.Items());
        RunWorker<Collector>();
        Assert.Equal(["early"], await answer);
    }

    [ServerFact]
    public async Task An_idle_run_is_queried_without_a_write_also_by_a_worker_that_never_saw_it()
    {
        RunWorker<Collector>();
        var workflow = await StartAsync();
        await workflow.SignalAsync(w => w.AddAsync("a"));
        await workflow.QueryAsync(w => w.Items());

        var commits = Store.Commits;
        Assert.Equal(["a"], await workflow.QueryAsync(w => w.Items()));
        await StopWorkersAsync();
        RunWorker<Collector>();
        Assert.Equal(["a"], await workflow.QueryAsync(w => w.Items()));
        Assert.Equal(commits, Store.Commits);
    }

    [ServerFact]
    public async Task A_closed_run_answers_unless_the_caller_rules_that_out()
    {
        RunWorker<Collector>();
        var workflow = await StartAsync();
        await workflow.SignalAsync(w => w.AddAsync("a"));
        await workflow.SignalAsync(w => w.FinishAsync());
        await workflow.GetResultAsync();

        Assert.Equal(
            ["a"],
            await workflow.QueryAsync(w => w.Items(), new() { RejectCondition = QueryRejectCondition.NotCompletedCleanly }));
        var rejected = await Assert.ThrowsAsync<WorkflowQueryRejectedException>(
            () => workflow.QueryAsync(w => w.Items(), new() { RejectCondition = QueryRejectCondition.NotOpen }));
        Assert.Equal(WorkflowExecutionStatus.Completed, rejected.WorkflowStatus);
    }

    [ServerFact]
    public async Task A_failing_or_unknown_query_says_why()
    {
        RunWorker<Collector>();
        var workflow = await StartAsync();
        Assert.Contains(
            "oops",
            (await Assert.ThrowsAsync<WorkflowQueryFailedException>(() => workflow.QueryAsync(w => w.Broken("oops")))).Message);
        Assert.Contains(
            "Nope", (await Assert.ThrowsAsync<WorkflowQueryFailedException>(() => workflow.QueryAsync<int>("Nope", []))).Message);
    }

    [ServerTheory]
    [InlineData("x")]
    [InlineData("語")]
    [InlineData("🎹")]
    public async Task A_long_error_in_any_script_is_cut_to_fit_the_reply(string character)
    {
        RunWorker<Collector>();
        var (workflow, why) = (await StartAsync(), string.Concat(Enumerable.Repeat(character, 20_000)));
        var failure = await Assert.ThrowsAsync<WorkflowQueryFailedException>(() => workflow.QueryAsync(w => w.Broken(why)));
        Assert.Matches($"^({character}){{100,}}…$", failure.Message);
    }

    [ServerFact]
    public async Task A_query_that_cannot_be_answered_says_why()
    {
        var workflow = await StartAsync();
        await RefusedAsync(Code.FailedPrecondition, "no worker is polling task queue queue", () =>
            workflow.QueryAsync(w => w.Items(), new() { Rpc = new() { Timeout = Seconds(5) } }));

        for (var i = 0; i < 2; i++) await Manual.FailAsync(await Manual.PollAsync());
        await RefusedAsync(Code.FailedPrecondition, "keeps failing", () => workflow.QueryAsync(w => w.Items()));

        await workflow.TerminateAsync();
        await RefusedAsync(Code.FailedPrecondition, "closed before", () => workflow.QueryAsync(w => w.Items()));
    }

    [ServerFact]
    public async Task A_query_that_the_sticky_worker_ignores_goes_to_any_worker_with_the_whole_history()
    {
        var workflow = await Manual.StartAsync();
        await Manual.CompleteStickyAsync(await Manual.PollAsync(), "sticky");
        await Manual.AttendAsync("sticky");

        var answer = workflow.QueryAsync<object>("question", []);
        var ignored = await Manual.PollAsync("sticky");
        Assert.Equal(("question", 0), (ignored.Query.QueryType, ignored.History.Events.Count));

        Clock.Advance(Seconds(5));
        var task = await Manual.PollAsync();
        Assert.Equal(4, task.History.Events.Count);
        var reply = new RespondQueryTaskCompletedRequest
        {
            TaskToken = task.TaskToken,
            CompletedType = QueryResultType.Failed,
            ErrorMessage = "no idea",
        };
        await Service.RespondQueryTaskCompletedAsync(reply);
        Assert.Equal("no idea", (await Assert.ThrowsAsync<WorkflowQueryFailedException>(() => answer)).Message);
        await RefusedAsync(Code.NotFound, "query task not found", () => Service.RespondQueryTaskCompletedAsync(reply));
    }
}
