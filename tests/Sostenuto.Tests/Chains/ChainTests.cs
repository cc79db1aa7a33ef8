using Temporalio.Api.Command.V1;

namespace Sostenuto.Tests.Chains;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class ChainTests : ServerTest
{
    [ServerFact]
    public async Task A_workflow_continues_as_new_when_it_is_advised_to()
    {
        await RestartAsync("history.workflowIdReuseMinimalInterval=0s", "limit.historyCount.suggestContinueAsNew=20");
        RunWorker<Looper>(worker => worker.AddActivity(ActivityDefinition.Create("Pass", typeof(void), [], 0, _ => null)));
        var handle = await Client.StartWorkflowAsync((Looper w) => w.RunAsync(10), Options());

        Assert.Equal([handle.ResultRunId, null], await handle.GetResultAsync());
        Assert.Equal(3, await CountAsync("ExecutionStatus = 'ContinuedAsNew'"));
    }

    [ServerFact]
    public async Task A_repeated_start_is_recognised_after_its_run_has_continued()
    {
        var start = Manual.Start();
        var first = await Service.StartWorkflowExecutionAsync(start);
        await Manual.CompleteAsync(
            await Manual.PollAsync(), new Command { ContinueAsNewWorkflowExecutionCommandAttributes = new() });
        Assert.Equal(first.RunId, (await Service.StartWorkflowExecutionAsync(start)).RunId);
    }

    [ServerFact]
    public async Task A_failed_workflow_is_retried_after_its_backoff_and_the_caller_follows()
    {
        RunWorker<Flaky>();
        var handle = await Client.StartWorkflowAsync(
            (Flaky w) => w.RunAsync(), new("workflow", Queue) { RetryPolicy = new() { InitialInterval = Seconds(30) } });
        await UntilAsync(async () => await CountAsync("") == 2);
        await RestartAsync(downtime: Seconds(30));

        Assert.Equal("attempt 2 after: First attempt.", await handle.GetResultAsync());
        await Assert.ThrowsAsync<WorkflowContinuedAsNewException>(() => handle.GetResultAsync(followRuns: false));

        var closing = await Service.GetWorkflowExecutionHistoryAsync(
            new()
            {
                Namespace = "default",
                Execution = new() { WorkflowId = "workflow", RunId = handle.ResultRunId },
                HistoryEventFilterType = HistoryEventFilterType.CloseEvent,
            },
            new() { Metadata = [new("supported-features", "follows-next-run-id")] });
        Assert.Equal(EventType.WorkflowExecutionFailed, Assert.Single(closing.History.Events).EventType);
    }

    [ServerFact]
    public async Task Cron_runs_at_its_times_and_hands_on_each_result()
    {
        RunWorker<Counter>();
        await Client.StartWorkflowAsync((Counter w) => w.RunAsync(), new("workflow", Queue) { CronSchedule = "@hourly" });
        var current = Client.GetWorkflowHandle("workflow");
        for (var count = 1; count <= 3; count++)
        {
            var waiting = await current.DescribeAsync();
            Assert.Equal(
                (0, 0, 1), (waiting.ExecutionTime.Value.Minute, waiting.ExecutionTime.Value.Second, waiting.HistoryLength));

            Clock.Advance(Seconds(3600));
            var done = await Client.GetWorkflowHandle("workflow", waiting.RunId).EventAsync(EventType.WorkflowExecutionCompleted);
            Assert.Equal($"{count}", done.WorkflowExecutionCompletedEventAttributes.Result.Payloads_[0].Data.ToStringUtf8());
        }
    }

    [Workflow]
    public sealed class Looper
    {
        [WorkflowRun]
        public async Task<string[]> RunAsync(int left)
        {
            for (; left > 0; left--)
            {
                if (Workflow.ContinueAsNewSuggested) throw Workflow.CreateContinueAsNewException((Looper w) => w.RunAsync(left));
                await Workflow.ExecuteActivityAsync("Pass", [], new() { StartToCloseTimeout = Seconds(60) });
            }

            return [Workflow.Info.FirstExecutionRunId, Workflow.Info.ExecutionTimeout?.ToString()];
        }
    }

    [Workflow]
    public sealed class Flaky
    {
        [WorkflowRun]
        public Task<string> RunAsync() => Workflow.Info.Attempt == 1
            ? throw new ApplicationFailureException("First attempt.")
            : Task.FromResult($"attempt {Workflow.Info.Attempt} after: {Workflow.Info.LastFailure.Message}");
    }
}
