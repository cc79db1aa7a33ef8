namespace Sostenuto.Tests.WorkflowTasks;

public sealed class WorkflowTaskTests : ServerTest
{
    [Workflow]
    public sealed class Buggy
    {
        public static bool IsFixed { get; set; }

        [WorkflowRun]
        public Task<string> RunAsync() => IsFixed ? Task.FromResult("fixed") : throw new InvalidOperationException("a bug");
    }

    [Workflow]
    public sealed class Local
    {
        private int _pokes;

        [WorkflowRun]
        public async Task<int> RunAsync()
        {
            await Workflow.ExecuteLocalActivityAsync("Slow", [], new() { StartToCloseTimeout = TimeSpan.FromMinutes(1) });
            return _pokes;
        }

        [WorkflowSignal]
        public Task PokeAsync() => Task.FromResult(_pokes++);
    }

    [Workflow]
    public sealed class BuildWitness
    {
        [WorkflowRun]
        public async Task<string> RunAsync()
        {
            var first = Workflow.CurrentDeploymentVersion;
            await Workflow.DelayAsync(Seconds(60));
            return $"{first?.DeploymentName} {first?.BuildId}, then {Workflow.CurrentDeploymentVersion?.BuildId}";
        }
    }

    private readonly TaskCompletionSource _entered = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _release = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Activity]
    private Task SlowAsync()
    {
        _entered.TrySetResult();
        return _release.Task;
    }

    [ServerFact]
    public async Task A_failing_workflow_is_retried_without_growing_until_its_code_is_fixed()
    {
        Buggy.IsFixed = false;
        RunWorker<Buggy>();
        var workflow = await Client.StartWorkflowAsync((Buggy w) => w.RunAsync(), Options());
        Assert.Equal(
            "a bug",
            (await workflow.EventAsync(EventType.WorkflowTaskFailed)).WorkflowTaskFailedEventAttributes.Failure.Message);
        await Clock.AdvanceUntilAsync(
            Seconds(10), async () => (await workflow.DescribeFullyAsync()).PendingWorkflowTask.Attempt >= 5);
        await StopWorkersAsync();
        Assert.Equal(4, (await workflow.DescribeAsync()).HistoryLength);

        Buggy.IsFixed = true;
        Clock.Advance(TimeSpan.FromMinutes(2));
        RunWorker<Buggy>();
        Assert.Equal("fixed", await workflow.GetResultAsync());
        Assert.Equal(8, (await workflow.DescribeAsync()).HistoryLength);
    }

    [ServerFact]
    public async Task A_task_whose_worker_vanished_times_out_and_goes_to_another()
    {
        var workflow = await Client.StartWorkflowAsync((Collector w) => w.RunAsync(), Options());
        var lost = await Manual.PollAsync();
        await workflow.SignalAsync(w => w.FinishAsync());
        RunWorker<Collector>();

        Clock.Advance(Seconds(10));
        await workflow.GetResultAsync();
        Assert.Contains(EventType.WorkflowTaskTimedOut, await workflow.EventTypesAsync());
        await RefusedAsync(Code.NotFound, "Workflow task not found.", () => Manual.CompleteAsync(lost));
    }

    [ServerFact]
    public async Task A_long_local_activity_keeps_its_task_alive_by_heartbeats()
    {
        RunWorker<Local>(worker => worker.AddActivity(SlowAsync));
        var options = Options();
        options.TaskTimeout = Seconds(0.3);
        var workflow = await Client.StartWorkflowAsync((Local w) => w.RunAsync(), options);
        await workflow.EventAsync(EventType.WorkflowTaskCompleted, nth: 2);
        _release.SetResult();

        await workflow.GetResultAsync();
        var events = await workflow.EventTypesAsync();
        Assert.Single(events, EventType.MarkerRecorded);
        Assert.DoesNotContain(EventType.WorkflowTaskTimedOut, events);
    }

    [ServerFact]
    public async Task A_signal_that_arrives_during_the_last_task_is_not_lost()
    {
        RunWorker<Local>(worker => worker.AddActivity(SlowAsync));
        var options = Options();
        options.TaskTimeout = TimeSpan.FromMinutes(2);
        var workflow = await Client.StartWorkflowAsync((Local w) => w.RunAsync(), options);
        await _entered.Task;
        await workflow.SignalAsync(w => w.PokeAsync());
        _release.SetResult();

        Assert.Equal(1, await workflow.GetResultAsync());
        Assert.Equal(
            WorkflowTaskFailedCause.UnhandledCommand,
            (await workflow.EventAsync(EventType.WorkflowTaskFailed)).WorkflowTaskFailedEventAttributes.Cause);
    }

    [ServerFact]
    public async Task On_replay_a_workflow_reads_the_build_that_ran_each_task()
    {
        RunWorker<BuildWitness>(worker => worker.DeploymentOptions = new(new("shop", "old"), useWorkerVersioning: false));
        var workflow = await Client.StartWorkflowAsync((BuildWitness w) => w.RunAsync(), Options());
        await workflow.EventAsync(EventType.TimerStarted);
        await StopWorkersAsync();

        RunWorker<BuildWitness>(worker => worker.DeploymentOptions = new(new("shop", "new"), useWorkerVersioning: false));
        Clock.Advance(Seconds(60));
        Assert.Equal("shop old, then new", await workflow.GetResultAsync());
    }

    [ServerFact]
    public async Task A_bad_command_is_refused_and_recorded()
    {
        var workflow = await Manual.StartAsync();
        var task = await Manual.PollAsync();
        await RefusedAsync(
            Code.InvalidArgument,
            "BadStartTimerAttributes: timer_id is not set",
            () => Manual.CompleteAsync(task, ManualWorker.Timer(Seconds(1), id: "")));
        Assert.Equal(
            WorkflowTaskFailedCause.BadStartTimerAttributes,
            (await workflow.EventAsync(EventType.WorkflowTaskFailed)).WorkflowTaskFailedEventAttributes.Cause);
    }

    [ServerFact]
    public async Task The_hint_to_continue_as_new_follows_its_setting()
    {
        await RestartAsync("limit.historyCount.suggestContinueAsNew=4");
        var workflow = await Manual.StartAsync();
        var first = await Manual.PollAsync();
        await Manual.CompleteAsync(first);
        await workflow.SignalAsync("poke", []);
        var second = await Manual.PollAsync();
        Assert.Equal(
            [false, true],
            new[] { first, second }
                .Select(task => task.History.Events[^1].WorkflowTaskStartedEventAttributes.SuggestContinueAsNew));
    }
}
