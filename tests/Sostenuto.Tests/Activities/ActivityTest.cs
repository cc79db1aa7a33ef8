using System.Threading.Channels;

namespace Sostenuto.Tests.Activities;

public abstract class ActivityTest : ServerTest
{
    private readonly Channel<ActivityInfo> _attempts = Channel.CreateUnbounded<ActivityInfo>();

    protected static ActivityExecutionContext Context => ActivityExecutionContext.Current;

    /// <summary>An attempt that stays started, with nothing running on the worker.</summary>
    protected static Task<string> LeaveOpen() => throw new CompleteAsyncException();

    protected static async Task<TCause> ActivityFailureAsync<TCause>(WorkflowHandle workflow, RetryState state)
    {
        var failure = await workflow.FailureAsync<ActivityFailureException>();
        Assert.Equal(state, failure.RetryState);
        return Assert.IsType<TCause>(failure.InnerException);
    }

    protected Task<WorkflowHandle<OneActivity, string>> StartAsync(OneActivity.Plan plan, Func<Task<string>> work)
    {
        RunWorker<OneActivity>(worker =>
        {
            worker.MaxHeartbeatThrottleInterval = TimeSpan.FromMilliseconds(10);
            worker.AddActivity(ActivityDefinition.Create("Work", typeof(Task<string>), [typeof(string)], 1, arguments =>
            {
                Assert.Equal("input", arguments[0]);
                _attempts.Writer.TryWrite(Context.Info);
                return work();
            }));
        });
        return Client.StartWorkflowAsync((OneActivity w) => w.RunAsync(plan), Options());
    }

    protected async Task<ActivityInfo> NextAttemptAsync() =>
        await _attempts.Reader.ReadAsync(TestContext.Current.CancellationToken);

    /// <summary>Waits until the server has scheduled the attempt, checks its backoff, and lets that pass.</summary>
    protected async Task PassBackoffAsync(WorkflowHandle workflow, int attempt, double seconds)
    {
        await UntilAsync(async () => (await workflow.PendingActivityAsync())?.Attempt == attempt);
        Assert.Equal(Seconds(seconds), (await workflow.PendingActivityAsync()).CurrentRetryInterval.ToTimeSpan());
        Clock.Advance(Seconds(seconds));
    }
}
