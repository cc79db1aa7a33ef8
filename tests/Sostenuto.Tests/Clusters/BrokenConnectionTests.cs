using System.Net;
using Sostenuto.Cluster;
using Sostenuto.Tests.Faults.Processes;

namespace Sostenuto.Tests.Clusters;

/// <summary>
/// Two nodes whose connection is reset with a reply in it. No timeout helps: the workflows' clock stands still.
/// </summary>
public sealed class BrokenConnectionTests : ClusterTest, IDisposable
{
    private const string Lost = "the lost reply";

    private readonly List<Link> _links = [];

    public void Dispose() => _links.ForEach(link => link.Dispose());

    private Task<TestNode> JoinBehindLinkAsync()
    {
        var port = Ports.Loopback();
        _links.Add(new(() => port.Port));
        return JoinAsync(new ClusterPlan { Listening = port, Advertised = new(IPAddress.Loopback, _links[^1].Port) });
    }

    private async Task ResetOnceStalledAsync()
    {
        await UntilAsync(() => _links.Exists(link => link.IsStalled));
        _links.ForEach(link => link.Cut());
        _links.ForEach(link => link.Heal());
    }

    [ServerFact]
    public async Task A_wait_is_made_again()
    {
        var (owner, entry) = (await JoinBehindLinkAsync(), await JoinBehindLinkAsync());
        var workflow = await owner.Worker(await owner.OwnNameAsync("queue")).StartAsync(await owner.OwnNameAsync("workflow"));
        _links.ForEach(link => link.StallAt(Lost));
        var closed = entry.Client.WorkflowService.GetWorkflowExecutionHistoryAsync(new()
        {
            Namespace = "default",
            Execution = new() { WorkflowId = workflow.Id },
            WaitNewEvent = true,
            HistoryEventFilterType = HistoryEventFilterType.CloseEvent,
        });
        await workflow.TerminateAsync(Lost);
        await ResetOnceStalledAsync();

        Assert.Equal(EventType.WorkflowExecutionTerminated, Assert.Single((await closed).History.Events).EventType);
    }

    [ServerFact]
    public async Task An_activity_whose_start_never_reached_its_queue_is_offered_again_as_the_same_attempt()
    {
        var (ofRun, ofQueue) = (await JoinBehindLinkAsync(), await JoinBehindLinkAsync());
        var queue = await ofQueue.OwnNameAsync("queue");
        await ofRun.Worker(queue).StartWithAsync(await ofRun.OwnNameAsync("workflow"), ManualWorker.Activity(Lost));
        _links.ForEach(link => link.StallAt(Lost));
        var poll = ofQueue.Worker(queue).PollActivityAsync();
        await ResetOnceStalledAsync();

        // The release pauses between its tries.
        await UntilAsync(async () =>
        {
            await Task.WhenAny(poll, Task.Delay(100));
            Clock.Advance(Seconds(1));
            return poll.IsCompleted;
        });
        Assert.Equal((Lost, 1), ((await poll).ActivityId, (await poll).Attempt));
    }
}
