namespace Sostenuto.Tests.Dispatch;

public sealed class DescribeTaskQueueTests : ServerTest
{
    private Task<DescribeTaskQueueResponse> DescribeAsync(TaskQueueType type = TaskQueueType.Workflow) =>
        Service.DescribeTaskQueueAsync(
        new() { Namespace = "default", TaskQueue = new() { Name = Queue }, TaskQueueType = type, ReportStats = true });

    [ServerFact]
    public async Task It_has_the_whole_backlog_and_the_workers_of_the_last_five_minutes()
    {
        await Task.WhenAll(Enumerable.Range(0, 300).Select(i => Manual.StartAsync($"{i}")));
        Clock.Advance(Seconds(7));
        await Service.PollWorkflowTaskQueueAsync(
            new() { Namespace = "default", TaskQueue = new() { Name = Queue }, Identity = "one" });

        var queue = await DescribeAsync();
        Assert.Equal("one", Assert.Single(queue.Pollers).Identity);
        Assert.Equal((299, 7), (queue.Stats.ApproximateBacklogCount, queue.Stats.ApproximateBacklogAge.Seconds));
        Assert.Equal((10, 1f / 30), (queue.Stats.TasksAddRate, queue.Stats.TasksDispatchRate));
        Assert.Equal(0, (await DescribeAsync(TaskQueueType.Activity)).Stats.ApproximateBacklogCount);

        Clock.Advance(Seconds(300));
        Assert.Empty((await DescribeAsync()).Pollers);
    }
}
