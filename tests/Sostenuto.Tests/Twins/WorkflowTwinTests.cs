using Sostenuto.Tests.Twins.Harness;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class WorkflowTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task A_workflow_runs_an_activity_and_a_timer_and_completes() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await workflow.InspectAsync();
        await workflow.RunTaskAsync([Activity(workflow), Marker()]);
        var attempt = await workflow.PollActivityAsync();
        await workflow.InspectAsync();
        await twin.CallAsync(
            new RespondActivityTaskCompletedRequest { TaskToken = attempt.TaskToken, Result = Text("paid"), Identity = Worker });
        await workflow.RunTaskAsync([Timer(seconds: 0.05)]);
        await workflow.RunTaskAsync([Finish()]);
        await workflow.InspectAsync();
    });
}
