using Sostenuto.Tests.Twins.Harness;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;

namespace Sostenuto.Tests.Twins;

#pragma warning disable CS0612 // Temporal's own tools still use the enhanced mode.

public sealed class TaskQueueTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task A_queue_is_described_with_its_workers_and_their_rates() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await twin.CallAsync(
            new DescribeTaskQueueRequest { TaskQueue = workflow.Queue, ReportStats = true, ReportConfig = true });

        await twin.QuietlyAsync(workflow.Start());
        var task = await twin.QuietlyAsync<PollWorkflowTaskQueueResponse>(workflow.Poll());
        await twin.QuietlyAsync(TwinWorkflow.Complete(task, Activity(workflow)));
        await twin.QuietlyAsync(workflow.PollActivity().With(poll => poll.TaskQueueMetadata = new() { MaxTasksPerSecond = 7 }));

        foreach (var type in new[] { TaskQueueType.Workflow, TaskQueueType.Activity })
        {
            var described = await twin.CallAsync<DescribeTaskQueueResponse>(
                new DescribeTaskQueueRequest { TaskQueue = workflow.Queue, TaskQueueType = type });
            Assert.Single(described.Pollers);
        }

        await twin.CallAsync(new DescribeTaskQueueRequest
        {
            TaskQueue = workflow.Queue,
            ApiMode = DescribeTaskQueueMode.Enhanced,
            TaskQueueTypes = { TaskQueueType.Workflow, TaskQueueType.Activity },
            ReportPollers = true,
        });
    });
}
