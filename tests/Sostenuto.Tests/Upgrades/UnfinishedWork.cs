using Sostenuto.Tests.Replication.Sites;
using Temporalio.Api.Common.V1;
using Temporalio.Client.Schedules;
using Temporalio.Common;
using Temporalio.Converters;

namespace Sostenuto.Tests.Upgrades;

/// <summary>
/// A little of everything that a namespace can hold, begun on one server and finished on another. It relies only on what all
/// releases do, so either server can be of any release. A feature adds its sample here once it is released.
/// </summary>
internal sealed class UnfinishedWork
{
    private const string Namespace = "default";
    private const string HeldQueue = "held";

    private ITemporalClient _client;
    private ByteString _heldWorkflowTask;
    private ByteString _heartbeatingActivity;
    private string _resetRunId;
    private int _cronCount;
    private long _scheduledActions;
    private SortedDictionary<string, WorkflowHistory> _histories;

    private WorkflowService Service => _client.WorkflowService;

    /// <summary>Leaves no worker running.</summary>
    public static async Task<UnfinishedWork> BeginAsync(Site entrance, Site withWorkers)
    {
        var work = new UnfinishedWork { _client = entrance.Client };
        await work.ConfigureAsync();
        RunWorker(withWorkers);
        await Task.WhenAll(
            work.CloseRunsAsync(), work.OpenRunsAsync(), work.BeginAccountAsync(), work.BeginActivitiesAsync(), work.HoldAsync());
        await work.BeginRecurringAsync();
        work._histories = await entrance.HistoriesAsync();
        await work.BeginDelaysAsync();
        await withWorkers.StopWorkersAsync();
        return work;
    }

    /// <param name="site">Gets the calls, and workers for as long as this takes.</param>
    /// <param name="afterFailover">A failover fails the workflow tasks that workers hold, so their tokens are void.</param>
    public async Task FinishAsync(Site site, bool afterFailover = false)
    {
        _client = site.Client;
        await CheckStoredAsync();
        if (!afterFailover)
        {
            await Service.RespondWorkflowTaskFailedAsync(new() { Namespace = Namespace, TaskToken = _heldWorkflowTask });
        }

        RunWorker(site);
        site.RunWorker<Sampler>(options => options.TaskQueue = HeldQueue);
        await Task.WhenAll(FinishRunsAsync(), FinishAccountAsync(), FinishActivitiesAsync(), FinishRecurringAsync());
        await UntilAsync(async () => await CountAsync("ExecutionStatus = 'Running'") == 0, pauseMilliseconds: 50);
        await site.StopWorkersAsync();

        var histories = await site.HistoriesAsync();
        foreach (var (runId, before) in _histories)
        {
            Assert.Equal(before.Events, histories[runId].Events.Take(before.Events.Count));
        }

        await Replay.AllAsync(
            histories.Values.Where(history => history.Events.Any(e => e.WorkflowTaskCompletedEventAttributes is not null)),
            WorkflowDefinition.Create<Sampler>(),
            WorkflowDefinition.Create<Account>(),
            WorkflowDefinition.Create<Counter>());
    }

    private static void RunWorker(Site site) => site.RunWorker<Sampler>(o => o.AddWorkflow<Account>().AddWorkflow<Counter>());

    private static Payloads Payloads(object value) =>
        new() { Payloads_ = { DataConverter.Default.PayloadConverter.ToPayload(value) } };

    private Task<WorkflowHandle<Sampler, string>> StartAsync(string id, string what, Action<WorkflowOptions> configure = null)
    {
        var options = new WorkflowOptions(id, Site.Queue);
        configure?.Invoke(options);
        return _client.StartWorkflowAsync((Sampler s) => s.RunAsync(what), options);
    }

    private WorkflowHandle<Sampler, string> Run(string id) => _client.GetWorkflowHandle<Sampler, string>(id);

    private async Task<long> CountAsync(string query) => (await _client.CountWorkflowsAsync(query)).Count;

    private async Task ConfigureAsync()
    {
        await Service.UpdateNamespaceAsync(
            new() { Namespace = Namespace, UpdateInfo = new() { Description = "Orders", Data = { ["team"] = "shop" } } });
        await Service.UpdateTaskQueueConfigAsync(new()
        {
            Namespace = Namespace,
            TaskQueue = "backlogged",
            TaskQueueType = TaskQueueType.Activity,
            UpdateQueueRateLimit = new() { RateLimit = new() { RequestsPerSecond = 25 } },
        });
        await _client.OperatorService.AddSearchAttributesAsync(new()
        {
            Namespace = Namespace,
            SearchAttributes = { [Sampler.Tier.Name] = IndexedValueType.Keyword, [Sampler.Amount.Name] = IndexedValueType.Int },
        });
    }

    private async Task CloseRunsAsync()
    {
        await (await StartAsync("completed", "complete")).GetResultAsync();
        await (await StartAsync("failed", "fail")).FailureAsync<ApplicationFailureException>();
        foreach (var id in new[] { "terminated", "revived" })
        {
            var run = await StartAsync(id, "wait");
            await run.EventAsync(EventType.TimerStarted);
            await run.TerminateAsync();
        }

        var cancelled = await StartAsync("cancelled", "wait");
        await cancelled.CancelAsync();
        await cancelled.FailureAsync<CanceledFailureException>();
    }

    private async Task OpenRunsAsync()
    {
        var waiting = await StartAsync("waiting", "wait", options =>
        {
            options.Memo = new Dictionary<string, object> { ["given"] = "yes" };
            options.TypedSearchAttributes =
                new SearchAttributeCollection.Builder().Set(Sampler.Tier, "gold").ToSearchAttributeCollection();
        });
        await waiting.StartUpdateAsync(s => s.WatchAsync(), new("watch", WorkflowUpdateStage.Accepted));
        await (await StartAsync("parent", "parent")).EventAsync(EventType.TimerStarted);
        await (await StartAsync("reset", "wait")).EventAsync(EventType.TimerStarted);
        _resetRunId = await ResetAsync("reset");
    }

    /// <summary>Takes a workflow task and keeps it, so that a signal must wait in the run's buffer.</summary>
    private async Task HoldAsync()
    {
        var held = await StartAsync("held", "wait", o => (o.TaskQueue, o.TaskTimeout) = (HeldQueue, TimeSpan.FromMinutes(2)));
        _heldWorkflowTask = (await new ManualWorker(_client, HeldQueue).PollAsync()).TaskToken;
        await held.SignalAsync(s => s.ReleaseAsync("buffered"));
        Assert.DoesNotContain(EventType.WorkflowExecutionSignaled, await held.EventTypesAsync());
        await StartAsync("unpolled", "complete", options => options.TaskQueue = HeldQueue);
    }

    private async Task BeginAccountAsync()
    {
        var account = await _client.StartWorkflowAsync((Account a) => a.RunAsync(100), new("account", Site.Queue));
        await account.SignalAsync(a => a.EndAsync("renew"));
        await _client.GetWorkflowHandle(account.Id, account.ResultRunId).EventAsync(EventType.WorkflowExecutionContinuedAsNew);
        await PayAsync();
    }

    /// <summary>The signal and the update have fixed ids, so they must count once however often they are sent.</summary>
    private async Task PayAsync()
    {
        await Service.SignalWorkflowExecutionAsync(new()
        {
            Namespace = Namespace,
            WorkflowExecution = new() { WorkflowId = "account" },
            SignalName = "Tip",
            Input = Payloads(1),
            RequestId = "tip",
        });
        var account = _client.GetWorkflowHandle<Account>("account");
        Assert.Equal(111, await account.ExecuteUpdateAsync(a => a.DepositAsync(10), new("pay")));
    }

    private async Task BeginActivitiesAsync()
    {
        foreach (var id in new[] { "backlogged", "paused", "heartbeating", "retrying" })
        {
            await (await StartAsync(id, "activity")).EventAsync(EventType.ActivityTaskScheduled);
        }

        await Service.PauseActivityAsync(
            new() { Namespace = Namespace, Execution = new() { WorkflowId = "paused" }, Id = "work" });
        _heartbeatingActivity = (await PollActivityAsync("heartbeating")).TaskToken;
        await HeartbeatAsync(_heartbeatingActivity);
    }

    private async Task BeginRecurringAsync()
    {
        var action = ScheduleActionStartWorkflow.Create((Sampler s) => s.RunAsync("complete"), new("scheduled", Site.Queue));
        var often = await _client.CreateScheduleAsync("often", new(action, new() { Intervals = [new(Seconds(2))] }));
        await _client.CreateScheduleAsync(
            "resting", new(action, new() { CronExpressions = ["@daily"] }) { State = new() { Paused = true, Note = "Resting" } });
        await _client.StartWorkflowAsync((Counter c) => c.RunAsync(), new("cron", Site.Queue) { CronSchedule = "@every 2s" });
        await UntilAsync(async () => (_cronCount = await CronCountAsync()) > 0, pauseMilliseconds: 50);
        await UntilAsync(
            async () => (_scheduledActions = (await often.DescribeAsync()).Info.NumActions) > 0, pauseMilliseconds: 50);
    }

    /// <summary>These come last, so that the server which finishes the work finds them still waiting.</summary>
    private Task BeginDelaysAsync()
    {
        return Task.WhenAll(
            StartAsync("delayed", "complete", options => options.StartDelay = Sampler.Delay),
            ReachAsync(StartAsync("sleeping", "sleep"), EventType.TimerStarted),
            ReachAsync(
                StartAsync("retried", "retry", options => options.RetryPolicy = new() { InitialInterval = Sampler.Delay }),
                EventType.WorkflowExecutionFailed),
            FailAttemptAsync());

        async Task ReachAsync(Task<WorkflowHandle<Sampler, string>> starting, EventType type)
        {
            var run = await starting;
            await _client.GetWorkflowHandle(run.Id, run.ResultRunId).EventAsync(type);
        }

        async Task FailAttemptAsync()
        {
            var token = (await PollActivityAsync("retrying")).TaskToken;
            await HeartbeatAsync(token);
            await new ManualWorker(_client, "retrying").FailActivityAsync(token, "Flaky");
        }
    }

    private async Task CheckStoredAsync()
    {
        var space = (await Service.DescribeNamespaceAsync(new() { Namespace = Namespace })).NamespaceInfo;
        Assert.Equal(("Orders", "shop"), (space.Description, space.Data["team"]));
        var queue = await Service.DescribeTaskQueueAsync(new()
        {
            Namespace = Namespace,
            TaskQueue = new() { Name = "backlogged" },
            TaskQueueType = TaskQueueType.Activity,
            ReportConfig = true,
            ReportStats = true,
        });
        Assert.Equal((25, 1), (queue.Config.QueueRateLimit.RateLimit.RequestsPerSecond, queue.Stats.ApproximateBacklogCount));

        var found = await _client.ListWorkflowsAsync("Tier = 'gold' AND Amount > 41 AND ExecutionStatus = 'Running'")
            .SingleAsync();
        Assert.Equal(("waiting", "given upserted"), (found.Id, string.Join(' ', found.Memo.Keys.Order())));
        foreach (var status in new[] { "Completed", "Failed", "Terminated", "Canceled" })
        {
            var id = status == "Canceled" ? "cancelled" : status.ToLowerInvariant();
            Assert.Equal(1, await CountAsync($"WorkflowId = '{id}' AND ExecutionStatus = '{status}'"));
        }

        Assert.True((await Run("paused").PendingActivityAsync()).Paused);
        Assert.Equal(Payloads("half"), (await Run("heartbeating").PendingActivityAsync()).HeartbeatDetails);
        Assert.Equal("Flaky", (await Run("retrying").PendingActivityAsync()).LastFailure.ApplicationFailureInfo.Type);
        var resting = (await _client.GetScheduleHandle("resting").DescribeAsync()).Schedule.State;
        Assert.Equal((true, "Resting"), (resting.Paused, resting.Note));
        Assert.Equal(["often", "resting"], (await _client.ListSchedulesAsync().ToListAsync()).Select(each => each.Id).Order());
    }

    private async Task FinishRunsAsync()
    {
        Assert.Equal(_resetRunId, (await Run("reset").DescribeAsync()).RunId);
        await ResetAsync("revived");
        foreach (var id in new[] { "waiting", "parent", "reset", "revived" })
        {
            await Run(id).SignalAsync(s => s.ReleaseAsync("go"));
        }

        (string Id, string Result)[] expected =
        [
            ("waiting", "go"), ("parent", "child go"), ("reset", "go"), ("revived", "go"), ("held", "buffered"),
            ("unpolled", "completed"), ("completed", "completed"), ("delayed", "completed"), ("sleeping", "slept"),
            ("retried", "retried"),
        ];
        foreach (var (id, result) in expected) Assert.Equal((id, result), (id, await Run(id).GetResultAsync()));
        Assert.Equal("go", await Run("waiting").GetUpdateHandle<string>("watch").GetResultAsync());
        await Run("left child").FailureAsync<TerminatedFailureException>();
    }

    private async Task FinishAccountAsync()
    {
        await PayAsync();
        var account = _client.GetWorkflowHandle<Account, int>("account");
        Assert.Equal(111, await account.QueryAsync(a => a.Balance()));
        var renewed = _client.GetWorkflowHandle("account", (await account.DescribeAsync()).RunId);
        await account.SignalAsync(a => a.EndAsync("renew"));
        await renewed.EventAsync(EventType.WorkflowExecutionContinuedAsNew);
        await account.SignalAsync(a => a.EndAsync("close"));
        Assert.Equal(111, await account.GetResultAsync());
    }

    private async Task FinishActivitiesAsync()
    {
        await HeartbeatAsync(_heartbeatingActivity);
        await CompleteAsync("heartbeating", _heartbeatingActivity);
        await Service.UnpauseActivityAsync(
            new() { Namespace = Namespace, Execution = new() { WorkflowId = "paused" }, Id = "work" });
        await CompleteAsync("paused", (await PollActivityAsync("paused")).TaskToken);
        var backlogged = await PollActivityAsync("backlogged");
        Assert.Equal((1, 2, "tenant"), (backlogged.Attempt, backlogged.Priority.PriorityKey, backlogged.Priority.FairnessKey));
        await CompleteAsync("backlogged", backlogged.TaskToken);
        var retry = await PollActivityAsync("retrying");
        Assert.Equal((2, Payloads("half")), (retry.Attempt, retry.HeartbeatDetails));
        await CompleteAsync("retrying", retry.TaskToken);

        async Task CompleteAsync(string id, ByteString token)
        {
            await Service.RespondActivityTaskCompletedAsync(
                new() { Namespace = Namespace, TaskToken = token, Result = Payloads(id) });
            Assert.Equal(id, await Run(id).GetResultAsync());
        }
    }

    private async Task FinishRecurringAsync()
    {
        var often = _client.GetScheduleHandle("often");
        var (actions, count) = ((await often.DescribeAsync()).Info.NumActions, await CronCountAsync());
        Assert.True(actions >= _scheduledActions && count >= _cronCount, "A schedule or a cron workflow has gone back.");
        await UntilAsync(async () => (await often.DescribeAsync()).Info.NumActions > actions, pauseMilliseconds: 50);
        await often.PauseAsync();
        await UntilAsync(async () => await CronCountAsync() > count, pauseMilliseconds: 50);
        await _client.GetWorkflowHandle("cron").TerminateAsync();

        var resting = _client.GetScheduleHandle("resting");
        await resting.TriggerAsync();
        await UntilAsync(async () => (await resting.DescribeAsync()).Info.NumActions == 1, pauseMilliseconds: 50);
    }

    /// <summary>Each run of the cron workflow returns one more than the last, and passes that on to the next.</summary>
    private async Task<int> CronCountAsync()
    {
        var started = await _client.GetWorkflowHandle("cron").FetchHistoryEventsAsync().FirstAsync();
        return started.WorkflowExecutionStartedEventAttributes.LastCompletionResult?.Payloads_ is [var last]
            ? DataConverter.Default.PayloadConverter.ToValue<int>(last)
            : 0;
    }

    private async Task<string> ResetAsync(string id) => (await Service.ResetWorkflowExecutionAsync(new()
    {
        Namespace = Namespace,
        WorkflowExecution = new() { WorkflowId = id },
        WorkflowTaskFinishEventId = 4,
        RequestId = $"{Guid.NewGuid()}",
    })).RunId;

    private Task<PollActivityTaskQueueResponse> PollActivityAsync(string queue) =>
        new ManualWorker(_client, queue).PollActivityAsync();

    private Task<RecordActivityTaskHeartbeatResponse> HeartbeatAsync(ByteString token) =>
        Service.RecordActivityTaskHeartbeatAsync(new() { Namespace = Namespace, TaskToken = token, Details = Payloads("half") });
}
