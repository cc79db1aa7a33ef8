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

#pragma warning disable CS0612 // Temporal's own tools still use these.
    [ServerFact]
    public async Task A_worker_is_shown_with_its_build_and_the_end_of_its_poll_and_temporals_rate_if_it_has_none()
    {
        var request = new PollWorkflowTaskQueueRequest
        {
            Namespace = "default",
            TaskQueue = new() { Name = Queue },
            Identity = "one",
            WorkerVersionCapabilities = new() { BuildId = "old" },
            DeploymentOptions = new() { DeploymentName = "shop", BuildId = "new" },
        };
        var poll = Service.PollWorkflowTaskQueueAsync(request);
        await UntilAsync(async () => (await DescribeAsync()).Pollers.Count > 0);
        Clock.Advance(Seconds(9));
        await Manual.StartAsync();
        await poll;

        var queue = await DescribeAsync();
        var poller = Assert.Single(queue.Pollers);
        Assert.Equal((100_000, "old", "new"),
            (poller.RatePerSecond, poller.WorkerVersionCapabilities.BuildId, poller.DeploymentOptions.BuildId));
        Assert.Equal(Clock.GetUtcNow(), poller.LastAccessTime.ToDateTimeOffset(), TimeSpan.FromMilliseconds(1));
        Assert.Equal("__unversioned__", queue.VersioningInfo.CurrentVersion);
        Assert.Equal([3], (await DescribeAsync(TaskQueueType.Activity)).StatsByPriorityKey.Keys);

        foreach (var asks in new[] { true, false })
        {
            var enhanced = await Service.DescribeTaskQueueAsync(new()
            {
                Namespace = "default",
                TaskQueue = request.TaskQueue,
                ApiMode = DescribeTaskQueueMode.Enhanced,
                ReportPollers = asks,
            });
            Assert.Equal(asks ? [poller] : [], enhanced.VersionsInfo[""].TypesInfo[(int)TaskQueueType.Workflow].Pollers);
        }
    }
#pragma warning restore CS0612
}
