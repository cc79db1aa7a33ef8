using Temporalio.Api.History.V1;

namespace Sostenuto.Tests.Support;

internal static class Expect
{
    public static TimeSpan Seconds(double seconds) => TimeSpan.FromSeconds(seconds);

    /// <summary>Waits for a change that the API gives no way to wait for.</summary>
    public static async Task UntilAsync(Func<Task<bool>> condition, int pauseMilliseconds = 5)
    {
        while (!await condition()) await Task.Delay(pauseMilliseconds, TestContext.Current.CancellationToken);
    }

    public static Task UntilAsync(Func<bool> condition) => UntilAsync(() => Task.FromResult(condition()));

    public static async Task<RpcException> RefusedAsync(Code code, string cause, Func<Task> call)
    {
        var refusal = await Assert.ThrowsAsync<RpcException>(call);
        Assert.Contains(cause, refusal.Message);
        Assert.Equal(code, refusal.Code);
        return refusal;
    }

    public static async Task<T> FailureAsync<T>(this WorkflowHandle workflow) =>
        Assert.IsType<T>((await Assert.ThrowsAsync<WorkflowFailedException>(() => workflow.GetResultAsync())).InnerException);

    /// <summary>Follows the history until it has its <paramref name="nth"/> event of the type.</summary>
    public static async Task<HistoryEvent> EventAsync(this WorkflowHandle workflow, EventType type, int nth = 1) =>
        await workflow.FetchHistoryEventsAsync(new() { WaitNewEvent = true })
            .Where(e => e.EventType == type)
            .Skip(nth - 1)
            .FirstAsync();

    public static async Task<List<EventType>> EventTypesAsync(this WorkflowHandle workflow) =>
        await workflow.FetchHistoryEventsAsync().Select(e => e.EventType).ToListAsync();

    public static async Task<Temporalio.Api.Workflow.V1.PendingActivityInfo> PendingActivityAsync(this WorkflowHandle workflow) =>
        (await workflow.DescribeFullyAsync()).PendingActivities.SingleOrDefault();

    public static Task<DescribeWorkflowExecutionResponse> DescribeFullyAsync(this WorkflowHandle workflow) =>
        workflow.Client.WorkflowService.DescribeWorkflowExecutionAsync(
            new() { Namespace = workflow.Client.Options.Namespace, Execution = new() { WorkflowId = workflow.Id } });

    public static async Task<WorkflowExecutionStatus> StatusAsync(this WorkflowHandle workflow) =>
        (await workflow.DescribeAsync()).Status;
}
