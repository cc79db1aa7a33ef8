using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class ResetTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task An_open_run_is_reset_with_its_activity_timer_and_signals() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var first = await workflow.StartAsync();
        await workflow.RunTaskAsync([Activity(workflow), Timer()]);
        await twin.CallAsync(workflow.Signal());
        await workflow.RunTaskAsync([Marker()]);
        await twin.CallAsync(workflow.Signal());
        var reset = workflow.Reset(10);
        await twin.CallAsync(reset);
        await workflow.InspectAsync(first);
        await workflow.InspectAsync();
        await workflow.PollActivityAsync();
        await twin.DiffersAsync(ResetDifferences.RepeatedReset, () => twin.CallAsync(reset));
    });

    [ServerFact]
    public Task A_closed_run_is_reset_to_each_of_its_events() => CompareAsync(async twin =>
    {
        foreach (var eventId in Enumerable.Range(0, 12))
        {
            var workflow = new TwinWorkflow(twin, twin.Case = $"event-{eventId}");
            await workflow.StartAsync();
            await workflow.RunTaskAsync([]);
            await twin.CallAsync(workflow.Signal());
            await workflow.RunTaskAsync([Finish()]);
            await twin.CallAsync(
                workflow.Reset(eventId).With(r => r.ResetReapplyExcludeTypes.Add(ResetReapplyExcludeType.Signal)));
            await workflow.InspectAsync();
        }
    });

    [ServerFact]
    public Task A_run_is_reset_to_the_end_of_the_task_in_hand() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await workflow.PollAsync();
        await twin.DiffersAsync(ResetDifferences.ResetPastLastEvent, () => twin.CallAsync(workflow.Reset(4)));
    });

    [ServerFact]
    public Task A_run_is_reset_to_the_event_after_a_failed_task() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await twin.CallAsync(FailTask(await workflow.PollAsync()));
        await workflow.RunTaskAsync([]);
        await twin.DiffersAsync(ResetDifferences.ResetAfterFailedTask, () => twin.CallAsync(workflow.Reset(5)));
    });

    [ServerFact]
    public Task A_run_is_reset_to_the_start_of_a_retried_task() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await twin.CallAsync(FailTask(await workflow.PollAsync()));
        await workflow.RunTaskAsync([]);
        await twin.DiffersAsync(ResetDifferences.ResetToRetriedTask, () => twin.CallAsync(workflow.Reset(6)));
    });

    [ServerFact]
    public Task A_run_is_reset_to_after_it_asked_to_cancel_an_activity() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await workflow.RunTaskAsync([Activity(workflow)]);
        await workflow.PollActivityAsync();
        foreach (var command in new[] { CancelActivity(5), Marker() })
        {
            await twin.CallAsync(workflow.Signal());
            await workflow.RunTaskAsync([command]);
        }

        await twin.CallAsync(workflow.Reset(14));
        await twin.DiffersAsync(ResetDifferences.ResetAfterActivityCancel, () => workflow.InspectAsync());
    });
}
