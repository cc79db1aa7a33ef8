namespace Sostenuto.Tests.Activities;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class ActivityOutcomeTests : ActivityTest
{
    [Workflow]
    public sealed class FanOut
    {
        [Activity]
        public static int Square(int n) => n * n;

        [WorkflowRun]
        public async Task<int> RunAsync(int count) => (await Workflow.WhenAllAsync(Enumerable.Range(1, count)
            .Select(n => Workflow.ExecuteActivityAsync(() => Square(n), new() { StartToCloseTimeout = Seconds(60) })))).Sum();
    }

    private async Task<(WorkflowHandle<OneActivity, string>, AsyncActivityHandle)> LeftOpenAsync(bool byId)
    {
        var workflow = await StartAsync(new(Retry: new() { MaximumAttempts = 1 }), LeaveOpen);
        var attempt = await NextAttemptAsync();
        var activity = byId
            ? Client.GetAsyncActivityHandle(workflow.Id, runId: null, "work")
            : Client.GetAsyncActivityHandle(attempt.TaskToken);
        return (workflow, activity);
    }

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Anyone_may_complete_an_activity_by_token_or_by_id(bool byId)
    {
        var (workflow, activity) = await LeftOpenAsync(byId);
        await activity.HeartbeatAsync(new() { Details = ["working"] });
        var pending = await workflow.PendingActivityAsync();
        Assert.Equal(
            (PendingActivityState.Started, "\"working\""),
            (pending.State, pending.HeartbeatDetails.Payloads_[0].Data.ToStringUtf8()));

        await activity.CompleteAsync("from outside");
        Assert.Equal("from outside", await workflow.GetResultAsync());
    }

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Or_fail_it(bool byId)
    {
        var (workflow, activity) = await LeftOpenAsync(byId);
        await activity.FailAsync(new ApplicationFailureException("from outside"));
        Assert.Equal(
            "from outside",
            (await ActivityFailureAsync<ApplicationFailureException>(workflow, RetryState.MaximumAttemptsReached)).Message);
    }

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Or_confirm_its_cancellation(bool byId)
    {
        var (workflow, activity) = await LeftOpenAsync(byId);
        await RefusedAsync(Code.InvalidArgument, "has not requested", () => activity.ReportCancellationAsync());

        await workflow.SignalAsync(w => w.CancelAsync());
        await workflow.EventAsync(EventType.ActivityTaskCancelRequested);
        await Assert.ThrowsAsync<AsyncActivityCanceledException>(() => activity.HeartbeatAsync());
        await activity.ReportCancellationAsync(new() { Details = ["cleaned up"] });
        var canceled = Assert.IsType<CanceledFailureException>(
            (await workflow.FailureAsync<ActivityFailureException>()).InnerException);
        Assert.Equal("cleaned up", canceled.Details.ElementAt<string>(0));
    }

    [ServerFact]
    public async Task A_running_activity_hears_of_its_cancellation()
    {
        var workflow = await StartAsync(new(), async () =>
        {
            await UntilAsync(() =>
            {
                Context.Heartbeat();
                return Context.CancellationToken.IsCancellationRequested;
            });
            throw new OperationCanceledException(Context.CancellationToken);
        });
        await NextAttemptAsync();
        await workflow.SignalAsync(w => w.CancelAsync());
        Assert.IsType<CanceledFailureException>((await workflow.FailureAsync<ActivityFailureException>()).InnerException);
    }

    [ServerFact]
    public async Task An_activity_that_has_not_started_is_cancelled_at_once()
    {
        var workflow = await StartAsync(new(Queue: "nobody polls this"), LeaveOpen);
        await workflow.EventAsync(EventType.ActivityTaskScheduled);
        await workflow.SignalAsync(w => w.CancelAsync());
        Assert.IsType<CanceledFailureException>((await workflow.FailureAsync<ActivityFailureException>()).InnerException);
    }

    [ServerFact]
    public async Task An_eager_activity_comes_back_with_the_completion_that_scheduled_it()
    {
        await Manual.StartAsync();
        var command = ManualWorker.Activity();
        command.ScheduleActivityTaskCommandAttributes.RequestEagerExecution = true;
        command.ScheduleActivityTaskCommandAttributes.Input = new()
        {
            Payloads_ = { new Temporalio.Api.Common.V1.Payload { Data = ByteString.CopyFromUtf8("in") } },
        };

        var task = Assert.Single((await Manual.CompleteAsync(await Manual.PollAsync(), command)).ActivityTasks);
        Assert.Equal(command.ScheduleActivityTaskCommandAttributes.Input, task.Input);
        Assert.Equal(0, Store.Number("SELECT count(*) FROM backlog"));
        await Manual.CompleteActivityAsync(task.TaskToken);
    }

    [ServerTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Hundreds_of_activities_run_side_by_side(bool eager)
    {
        RunWorker<FanOut>(worker => worker.AddActivity(FanOut.Square).DisableEagerActivityExecution = !eager);
        Assert.Equal(400 * 401 * 801 / 6, await Client.ExecuteWorkflowAsync((FanOut w) => w.RunAsync(400), Options()));
    }
}
