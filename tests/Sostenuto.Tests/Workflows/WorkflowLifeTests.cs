namespace Sostenuto.Tests.Workflows;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class WorkflowLifeTests : ServerTest
{
    [Workflow]
    public sealed class Sleeper
    {
        [WorkflowRun]
        public async Task<TimeSpan> RunAsync(TimeSpan duration)
        {
            var start = Workflow.UtcNow;
            await Workflow.DelayAsync(duration);
            return Workflow.UtcNow - start;
        }
    }

    [Workflow]
    public sealed class Annotator
    {
        [WorkflowRun]
        public Task<bool> RunAsync(bool fail)
        {
            Workflow.UpsertMemo(MemoUpdate.ValueSet("added", 2), MemoUpdate.ValueUnset("removed"));
            return fail
                ? throw new ApplicationFailureException("it went wrong", "Wrong")
                : Task.FromResult(Workflow.Patched("new-way"));
        }
    }

    private async Task<WorkflowHandle<Sleeper, TimeSpan>> AsleepAsync(TimeSpan duration, WorkflowOptions options = null)
    {
        RunWorker<Sleeper>();
        var workflow = await Client.StartWorkflowAsync((Sleeper w) => w.RunAsync(duration), options ?? Options());
        await workflow.EventAsync(EventType.TimerStarted);
        return workflow;
    }

    [ServerFact]
    public async Task A_timer_of_a_year_fires()
    {
        var workflow = await AsleepAsync(TimeSpan.FromDays(365));
        Clock.Advance(TimeSpan.FromDays(365));
        Assert.Equal(TimeSpan.FromDays(365), await workflow.GetResultAsync());
    }

    [ServerFact]
    public async Task Cancelling_a_workflow_cancels_its_timer()
    {
        var workflow = await AsleepAsync(TimeSpan.FromDays(1));
        await workflow.CancelAsync();
        await workflow.FailureAsync<CanceledFailureException>();
        Assert.Contains(EventType.TimerCanceled, await workflow.EventTypesAsync());
        await workflow.CancelAsync();
    }

    [ServerFact]
    public async Task A_terminated_workflow_reports_why_and_takes_no_more_signals()
    {
        var workflow = await AsleepAsync(TimeSpan.FromDays(1));
        await workflow.TerminateAsync("no longer wanted");
        Assert.Equal("no longer wanted", (await workflow.FailureAsync<TerminatedFailureException>()).Message);
        await RefusedAsync(Code.NotFound, "already completed", () => workflow.SignalAsync("poke", []));
        Assert.Equal(0, Store.Number("SELECT count(*) FROM wakeups"));
    }

    [ServerTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_workflow_times_out(bool wholeExecution)
    {
        var options = Options();
        if (wholeExecution) options.ExecutionTimeout = TimeSpan.FromHours(1);
        else options.RunTimeout = TimeSpan.FromHours(1);
        var workflow = await AsleepAsync(TimeSpan.FromDays(1), options);

        Clock.Advance(TimeSpan.FromHours(1));
        await workflow.FailureAsync<TimeoutFailureException>();
        Assert.Equal(WorkflowExecutionStatus.TimedOut, (await workflow.DescribeAsync()).Status);
    }

    [ServerFact]
    public async Task A_failure_reaches_the_caller()
    {
        RunWorker<Annotator>();
        var workflow = await Client.StartWorkflowAsync((Annotator w) => w.RunAsync(true), Options());
        var failure = await workflow.FailureAsync<ApplicationFailureException>();
        Assert.Equal(("it went wrong", "Wrong"), (failure.Message, failure.ErrorType));
    }

    [ServerFact]
    public async Task Describe_shows_the_run_its_memo_and_its_patches()
    {
        RunWorker<Annotator>();
        var options = Options();
        options.Memo = new Dictionary<string, object> { ["kept"] = 1, ["removed"] = 0 };
        options.StaticSummary = "a summary";
        var workflow = await Client.StartWorkflowAsync((Annotator w) => w.RunAsync(false), options);
        Assert.True(await workflow.GetResultAsync());

        var description = await workflow.DescribeAsync();
        var events = await workflow.EventTypesAsync();
        Assert.Contains(EventType.MarkerRecorded, events);
        Assert.Equal(
            (WorkflowExecutionStatus.Completed, "Annotator", Queue, events.Count, workflow.ResultRunId),
            (description.Status, description.WorkflowType, description.TaskQueue, description.HistoryLength, description.RunId));
        Assert.NotNull(description.CloseTime);
        Assert.Equal(["added", "kept"], description.Memo.Keys.Order());
        Assert.Equal(2, await description.Memo["added"].ToValueAsync<int>());
        Assert.Equal("a summary", await description.GetStaticSummaryAsync());
        Assert.Equal(
            ["new-way"],
            description.TypedSearchAttributes.Get(
                Temporalio.Common.SearchAttributeKey.CreateKeywordList("TemporalChangeVersion")));
    }

    [ServerFact]
    public async Task Signals_from_many_senders_all_arrive_each_in_its_senders_order()
    {
        RunWorker<Collector>();
        var workflow = await Client.StartWorkflowAsync((Collector w) => w.RunAsync(), Options());
        await Task.WhenAll("abcde".Select(async sender =>
        {
            for (var i = 0; i < 10; i++) await workflow.SignalAsync(w => w.AddAsync($"{sender}{i}"));
        }));
        await workflow.SignalAsync(w => w.FinishAsync());

        var items = await workflow.GetResultAsync();
        Assert.Equal(
            "abcde".SelectMany(sender => Enumerable.Range(0, 10).Select(i => $"{sender}{i}")),
            items.OrderBy(item => item[0]));
    }
}
