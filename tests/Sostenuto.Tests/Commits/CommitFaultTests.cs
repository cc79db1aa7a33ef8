using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Commits;

public sealed class CommitFaultTests : ServerTest
{
    public CommitFaultTests() => ExpectsErrorsInLog = true;

    private static SignalWorkflowExecutionRequest Signal(string requestId, int bytes = 0) => new()
    {
        Namespace = "default",
        WorkflowExecution = new() { WorkflowId = "workflow" },
        SignalName = "poke",
        RequestId = requestId,
        Input = new() { Payloads_ = { new Temporalio.Api.Common.V1.Payload { Data = ByteString.CopyFrom(new byte[bytes]) } } },
    };

    private static async Task<int> SignalsAsync(WorkflowHandle workflow) =>
        (await workflow.EventTypesAsync()).Count(e => e == EventType.WorkflowExecutionSignaled);

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_a_failed_commit_the_store_is_believed_and_a_retry_takes_effect_once(bool goesThrough)
    {
        var workflow = await Manual.StartAsync();
        Store.FailNextCommit(goesThrough);
        await RefusedAsync(Code.Unavailable, "failed this commit", () => Service.SignalWorkflowExecutionAsync(Signal("once")));
        Assert.Equal(goesThrough ? 1 : 0, await SignalsAsync(workflow));

        await Service.SignalWorkflowExecutionAsync(Signal("once"));
        Assert.Equal(1, await SignalsAsync(workflow));
    }

    [ServerFact]
    public async Task The_task_and_the_timer_of_a_commit_that_only_seemed_to_fail_are_found()
    {
        await Manual.StartWithAsync("warms the queue", ManualWorker.Activity());
        await Manual.PollActivityAsync();

        Store.FailNextCommit(goesThrough: true);
        await RefusedAsync(Code.Unavailable, "failed this commit", () =>
            Service.StartWorkflowExecutionAsync(new(Manual.Start()) { WorkflowStartDelay = new() { Seconds = 5 } }));
        Clock.Advance(Seconds(5));
        var task = await Manual.PollAsync();

        Store.FailNextCommit(goesThrough: true);
        await RefusedAsync(Code.Unavailable, "failed this commit", () => Manual.CompleteAsync(task, ManualWorker.Activity()));
        Assert.Equal("workflow", (await Manual.PollActivityAsync()).WorkflowExecution.WorkflowId);
    }

    [ServerFact]
    public async Task An_activity_that_was_started_by_such_a_commit_spends_no_attempt()
    {
        var command = ManualWorker.Activity();
        command.ScheduleActivityTaskCommandAttributes.RequestEagerExecution = true;
        await Manual.StartAsync();
        var task = await Manual.PollAsync();
        Store.FailNextCommit(goesThrough: true);
        await RefusedAsync(Code.Unavailable, "failed this commit", () => Manual.CompleteAsync(task, command));
        await UntilAsync(() => Store.Number("SELECT count(*) FROM backlog") == 1);

        Store.FailNextCommit(goesThrough: true);
        await RefusedAsync(Code.Unavailable, "failed this commit", () => Manual.PollActivityAsync());
        Assert.Equal(1, (await Manual.PollActivityAsync()).Attempt);
    }

    [ServerFact]
    public async Task Nothing_leaves_the_server_before_its_commit()
    {
        var workflow = await Manual.StartWithAsync("workflow");
        var (poll, news) = (Manual.PollAsync(), workflow.EventAsync(EventType.WorkflowExecutionSignaled));
        var (entered, release) = Store.HoldNextCommit();
        var signal = workflow.SignalAsync("poke", []);
        await entered;

        // Another workflow is not held up meanwhile, and its round trips give anything that leaks the time to arrive.
        for (var i = 0; i < 20; i++)
        {
            await RefusedAsync(Code.NotFound, "not found", () => Client.GetWorkflowHandle("other").DescribeAsync());
        }
        Assert.Equal((false, false, false), (signal.IsCompleted, poll.IsCompleted, news.IsCompleted));
        release.SetResult();
        await Task.WhenAll(signal, poll, news);
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task Steps_that_gather_share_a_commit_and_a_bad_one_fails_alone()
    {
        await Manual.StartAsync();
        Store.Run(Store.Database is SqliteDatabase
            ? "CREATE TRIGGER refuse BEFORE INSERT ON runs WHEN new.workflow_id = 'w3' BEGIN SELECT raise(ABORT, 'no'); END"
            : "ALTER TABLE runs ADD CHECK (workflow_id <> 'w3')");
        var (entered, release) = Store.HoldNextCommit();
        var first = Service.SignalWorkflowExecutionAsync(Signal("holds the committer"));
        await entered;

        var (sizes, reads) = (new List<int>(), Store.RunReads);
        Store.BeforeCommit = steps => sizes.Add(steps.Count);
        var starts = Enumerable.Range(0, 40)
            .Select(i => Record.ExceptionAsync(() => Service.StartWorkflowExecutionAsync(Manual.Start($"w{i}"))).AsTask())
            .ToList();
        await UntilAsync(() => Store.RunReads == reads + 40);
        release.SetResult();

        var failures = await Task.WhenAll(starts);
        await first;
        Assert.Equal(Code.Internal, Assert.IsType<RpcException>(failures[3]).Code);
        Assert.Equal(39, failures.Count(failure => failure is null));
        Assert.True(sizes[0] > 1, "Each step had a commit of its own.");
        Assert.Equal(40, Store.Number("SELECT count(*) FROM runs"));
    }

    [ServerFact]
    public async Task A_caller_that_hangs_up_in_the_middle_of_a_write_harms_nothing()
    {
        var workflow = await Manual.StartAsync();
        using var hangUp = new CancellationTokenSource();
        var (entered, release) = Store.HoldNextCommit();
        var signal = Service.SignalWorkflowExecutionAsync(Signal("once"), new() { CancellationToken = hangUp.Token });
        await entered;
        await hangUp.CancelAsync();
        await Assert.ThrowsAnyAsync<Exception>(() => signal);
        release.SetResult();

        await Service.SignalWorkflowExecutionAsync(Signal("once"));
        Assert.Equal(1, await SignalsAsync(workflow));
        await Manual.CompleteAsync(await Manual.PollAsync(), ManualWorker.Finish());
    }

    [ServerFact]
    public async Task An_activity_whose_poller_hung_up_is_offered_again_at_once()
    {
        await Manual.StartWithAsync("workflow", ManualWorker.Activity());
        using var hangUp = new CancellationTokenSource();
        var (entered, release) = Store.HoldNextCommit();
        var poll = Manual.PollActivityAsync(new() { CancellationToken = hangUp.Token });
        await entered;
        await hangUp.CancelAsync();
        await Assert.ThrowsAnyAsync<Exception>(() => poll);
        // These follow the cancellation on the same connection, so the server has seen it when they return.
        for (var i = 0; i < 20; i++) await Service.GetSystemInfoAsync(new());
        release.SetResult();

        Assert.Equal(1, (await Manual.PollActivityAsync()).Attempt);
    }

    [ServerFact]
    public async Task Eager_activities_are_offered_again_if_the_worker_hangs_up_while_its_completion_commits()
    {
        await Manual.StartAsync();
        var (task, activity) = (await Manual.PollAsync(), ManualWorker.Activity());
        activity.ScheduleActivityTaskCommandAttributes.RequestEagerExecution = true;
        using var hangUp = new CancellationTokenSource();
        var (entered, release) = Store.HoldNextCommit();
        var completion = Service.RespondWorkflowTaskCompletedAsync(
            new() { TaskToken = task.TaskToken, Commands = { activity } }, new() { CancellationToken = hangUp.Token });
        await entered;
        await hangUp.CancelAsync();
        await Assert.ThrowsAnyAsync<Exception>(() => completion);
        // These follow the cancellation on the same connection, so the server has seen it when they return.
        for (var i = 0; i < 20; i++) await Service.GetSystemInfoAsync(new());
        release.SetResult();

        Assert.Equal(1, (await Manual.PollActivityAsync()).Attempt);
    }

    [ServerFact(On = Deployments.Sqlite)]
    public async Task On_a_full_disk_calls_fail_as_retryable_and_work_resumes_when_there_is_room()
    {
        var workflow = await Manual.StartAsync();
        Store.Run($"PRAGMA max_page_count = {Store.Number("PRAGMA page_count")}");
        var large = Signal("large", bytes: 100_000);
        await RefusedAsync(Code.Unavailable, "database or disk is full", () => Service.SignalWorkflowExecutionAsync(large));
        Assert.Equal(0, await SignalsAsync(workflow));

        Store.Run("PRAGMA max_page_count = 1000000");
        await Service.SignalWorkflowExecutionAsync(large);
        Assert.Equal(1, await SignalsAsync(workflow));
    }

    [ServerFact]
    public async Task A_timer_whose_commit_fails_is_tried_again()
    {
        var workflow = await Manual.StartWithAsync("workflow", ManualWorker.Timer(Seconds(10)));
        var failures = 0;
        Store.BeforeCommit = _ =>
        {
            if (++failures <= 3) throw new StoreUnavailableException("The test failed this commit.");
        };
        await Clock.AdvanceUntilAsync(Seconds(1), async () => (await workflow.EventTypesAsync()).Contains(EventType.TimerFired));
        Assert.Equal(4, failures);
    }

    [ServerFact(On = Deployments.Postgres)]
    public async Task A_node_whose_write_is_fenced_takes_its_shard_again_and_writes_once()
    {
        var workflow = await Manual.StartAsync();
        var itsShard = $"WHERE shard = {ShardLeases.ShardOf("workflow")}";
        Store.Run($"UPDATE shards SET epoch = epoch + 1 {itsShard}");
        var (epoch, reads) = (Store.Number($"SELECT epoch FROM shards {itsShard}"), Store.RunReads);

        await Service.SignalWorkflowExecutionAsync(Signal("fenced"));

        Assert.Equal(epoch + 1, Store.Number($"SELECT epoch FROM shards {itsShard}"));
        Assert.True(Store.RunReads > reads, "The run was served from what was cached under the old epoch.");
        Assert.Equal(1, await SignalsAsync(workflow));
    }

    [ServerFact(On = Deployments.Sqlite)]
    public async Task An_owner_whose_shard_was_taken_neither_writes_nor_answers_from_its_cache()
    {
        var workflow = await Manual.StartAsync();
        Store.Run($"UPDATE shards SET epoch = epoch + 1 WHERE shard = {ShardLeases.ShardOf("workflow")}");

        await RefusedAsync(
            Code.Unavailable, "belongs to another server", () => Service.SignalWorkflowExecutionAsync(Signal("fenced")));
        await RefusedAsync(Code.Unavailable, "belongs to another server", () =>
            Service.DescribeWorkflowExecutionAsync(new()
            {
                Namespace = "default",
                Execution = new() { WorkflowId = "workflow" },
            }));
        await Manual.StartAsync("on another shard");

        await RestartAsync();
        Assert.Equal(0, await SignalsAsync(workflow));
    }

    [Fact]
    public void The_shard_of_an_id_never_changes()
    {
        // XXH32's published values for these inputs are 0x02CC5D05, 0x550D7456 and 0x32D153FF.
        Assert.Equal((0x05, 0x56, 0xFF), (ShardLeases.ShardOf(""), ShardLeases.ShardOf("a"), ShardLeases.ShardOf("abc")));
    }
}
