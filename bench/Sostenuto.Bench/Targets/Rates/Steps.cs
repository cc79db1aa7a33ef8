using Temporalio.Activities;
using Temporalio.Workflows;

namespace Sostenuto.Bench.Targets.Rates;

/// <summary>The bare driver's workflow, for the stock SDK.</summary>
[Workflow]
public sealed class Steps
{
    public static Task<int> ExecuteAsync(TemporalClient client, string queue) =>
        client.ExecuteWorkflowAsync((Steps steps) => steps.RunAsync(BareDriver.Activities), new($"{Guid.NewGuid()}", queue));

    [Activity]
    public static int Step(int done) => done + 1;

    [WorkflowRun]
    public async Task<int> RunAsync(int activities)
    {
        var done = 0;
        var options = new ActivityOptions { StartToCloseTimeout = TimeSpan.FromSeconds(30) };
        for (var step = 0; step < activities; step++) done = await Workflow.ExecuteActivityAsync(() => Step(done), options);
        return done;
    }
}
