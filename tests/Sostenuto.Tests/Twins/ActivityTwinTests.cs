using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class ActivityTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task An_activity_heartbeats_fails_is_retried_and_fails_for_good() => CompareAsync(async twin =>
    {
        var workflow =
            await ScheduleAsync(twin, a => a.RetryPolicy = new() { InitialInterval = Lasting(0.05), MaximumAttempts = 2 });
        await workflow.InspectAsync();
        var first = await workflow.PollActivityAsync();
        await twin.CallAsync(Heartbeat(first));
        await workflow.InspectAsync();
        await twin.CallAsync(FailActivity(first));
        var second = await workflow.PollActivityAsync();
        await twin.CallAsync(CompleteActivity(first));
        await workflow.InspectAsync();
        await twin.CallAsync(FailActivity(second));
        await twin.CallAsync(Heartbeat(second));
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task An_activity_waits_out_its_backoff_and_is_completed_by_id() => CompareAsync(async twin =>
    {
        var workflow = await ScheduleAsync(twin, a => a.RetryPolicy = new() { InitialInterval = Lasting(600) });
        await twin.CallAsync(FailActivity(await workflow.PollActivityAsync()));
        await workflow.InspectAsync();
        await twin.CallAsync(new RecordActivityTaskHeartbeatByIdRequest { WorkflowId = workflow.Id, ActivityId = "activity" });
        await twin.CallAsync(
            new RespondActivityTaskFailedByIdRequest { WorkflowId = workflow.Id, ActivityId = "activity", Failure = Error() });
        foreach (var id in (string[])["unknown", "activity", "activity"])
        {
            await twin.CallAsync(
                new RespondActivityTaskCompletedByIdRequest { WorkflowId = workflow.Id, ActivityId = id, Identity = Client });
        }

        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task The_failures_that_end_the_retries() => CompareAsync(async twin =>
    {
        Action<ScheduleActivityTaskCommandAttributes>[] cases =
        [
            a => a.RetryPolicy = new() { NonRetryableErrorTypes = { "Declined" } },
            a => a.RetryPolicy = new() { MaximumAttempts = 1 },
            a => (a.RetryPolicy, a.ScheduleToCloseTimeout) = (new() { InitialInterval = Lasting(7200) }, Lasting(3600)),
        ];
        foreach (var (index, options) in cases.Index())
        {
            var workflow = await ScheduleAsync(twin, options, twin.Case = $"case-{index}");
            await twin.CallAsync(FailActivity(await workflow.PollActivityAsync()));
            await workflow.InspectAsync();
        }
    });

    [ServerFact]
    public Task A_failure_sets_the_delay_before_the_next_attempt() => CompareAsync(async twin =>
    {
        foreach (var seconds in (int[])[900, 0])
        {
            var workflow = await ScheduleAsync(twin, workflowId: twin.Case = $"delay-{seconds}");
            var failure = FailActivity(await workflow.PollActivityAsync());
            await twin.CallAsync(failure.With(r => r.Failure.ApplicationFailureInfo.NextRetryDelay = Lasting(seconds)));
            if (seconds > 0) await workflow.InspectAsync();
            else await twin.DiffersAsync(ActivityDifferences.ZeroRetryDelay, () => workflow.InspectAsync());
        }
    });

    [ServerFact]
    public Task Each_timeout_of_an_activity() => CompareAsync(async twin =>
    {
        var once = new RetryPolicy { MaximumAttempts = 1 };
        Action<ScheduleActivityTaskCommandAttributes>[] cases =
        [
            a => (a.ScheduleToStartTimeout, a.RequestEagerExecution) = (Lasting(0.2), false),
            a => (a.ScheduleToCloseTimeout, a.StartToCloseTimeout, a.RequestEagerExecution) = (Lasting(0.2), null, false),
            a => (a.ScheduleToCloseTimeout, a.StartToCloseTimeout, a.RetryPolicy) = (Lasting(0.2), null, once),
            a => (a.StartToCloseTimeout, a.RetryPolicy) = (Lasting(0.2), once),
            a => (a.HeartbeatTimeout, a.RetryPolicy) = (Lasting(0.2), once),
            a => (a.StartToCloseTimeout, a.ScheduleToCloseTimeout, a.RetryPolicy) =
                (Lasting(0.2), Lasting(60), new() { InitialInterval = Lasting(90) }),
            a => (a.StartToCloseTimeout, a.RetryPolicy) =
                (Lasting(0.2), new() { NonRetryableErrorTypes = { "TemporalTimeout:StartToClose" } }),
        ];
        foreach (var (index, options) in cases.Index())
        {
            var workflow =
                await ScheduleAsync(twin, a => options(a.With(_ => a.RequestEagerExecution = true)), twin.Case = $"case-{index}");
            await workflow.EventAsync(EventType.ActivityTaskTimedOut);
            await workflow.InspectAsync();
        }
    });

    [ServerFact]
    public Task A_workflow_cancels_a_waiting_activity_and_a_running_one() => CompareAsync(async twin =>
    {
        var workflow = await ScheduleAsync(twin);
        var running = await workflow.PollActivityAsync();
        var canceled =
            new RespondActivityTaskCanceledRequest { TaskToken = running.TaskToken, Details = Text("undone"), Identity = Worker };
        await twin.CallAsync(canceled);
        await twin.CallAsync(workflow.Signal());
        await workflow.RunTaskAsync([Activity(workflow, "waiting")]);
        await twin.CallAsync(workflow.Signal());
        await workflow.RunTaskAsync([CancelActivity(5), CancelActivity(10)]);
        await twin.CallAsync(Heartbeat(running));
        await workflow.InspectAsync();
        await twin.CallAsync(canceled);
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_signal_arrives_during_the_task_that_cancels_a_waiting_activity() => CompareAsync(async twin =>
    {
        var workflow = await ScheduleAsync(twin);
        await twin.CallAsync(workflow.Signal());
        var task = await workflow.PollAsync();
        await twin.CallAsync(workflow.Signal());
        await twin.CallAsync(Complete(task, [CancelActivity(5)]));
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task An_activity_is_reset_during_its_first_attempt() => CompareAsync(async twin =>
    {
        var workflow = await ScheduleAsync(twin, a => a.RetryPolicy = new() { InitialInterval = Lasting(600) });
        var attempt = await workflow.PollActivityAsync();
        var reset = new ResetActivityRequest { Execution = workflow.Execution, Id = "activity", ResetHeartbeat = true };
        await twin.CallAsync(reset);
        await twin.CallAsync(Heartbeat(attempt));
        await twin.CallAsync(FailActivity(attempt));
        await workflow.InspectAsync();
        await twin.CallAsync(reset);
        await workflow.PollActivityAsync();
        await twin.CallAsync(reset.With(r => r.Id = "unknown"));
    });

    [ServerFact]
    public Task An_activity_is_reset_during_a_later_attempt() => CompareAsync(async twin =>
    {
        var workflow = await ScheduleAsync(twin, a => a.RetryPolicy = new() { InitialInterval = Lasting(0.05) });
        await twin.CallAsync(FailActivity(await workflow.PollActivityAsync()));
        var attempt = await workflow.PollActivityAsync();
        await twin.CallAsync(new ResetActivityRequest { Execution = workflow.Execution, Id = "activity" });
        await workflow.InspectAsync();
        await twin.DiffersAsync(ActivityDifferences.ResetOfLaterAttempt, () => twin.CallAsync(CompleteActivity(attempt)));
    });

    [ServerFact]
    public Task An_operator_pauses_changes_and_unpauses_an_activity() => CompareAsync(async twin =>
    {
        var workflow = await ScheduleAsync(twin, a => a.RetryPolicy = new() { InitialInterval = Lasting(600) });
        var attempt = await workflow.PollActivityAsync();
        await twin.CallAsync(
            new PauseActivityRequest { Execution = workflow.Execution, Type = "Charge", Identity = Client, Reason = "outage" });
        await twin.CallAsync(Heartbeat(attempt));
        await workflow.InspectAsync();
        await twin.CallAsync(FailActivity(attempt));
        await workflow.InspectAsync();
        await twin.CallAsync(new UpdateActivityOptionsRequest
        {
            Execution = workflow.Execution,
            Id = "activity",
            ActivityOptions = new() { StartToCloseTimeout = Lasting(1800), RetryPolicy = new() { MaximumAttempts = 7 } },
            UpdateMask = new() { Paths = { "start_to_close_timeout", "retry_policy.maximum_attempts" } },
        });
        await twin.CallAsync(
            new UnpauseActivityRequest { Execution = workflow.Execution, Id = "activity", ResetAttempts = true });
        await twin.DiffersAsync(ActivityDifferences.ChangedTimeouts, () => workflow.PollActivityAsync());
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_result_or_details_that_are_too_large_fail_the_activity() => CompareAsync(async twin =>
    {
        var large = Text(new string('x', 2 * 1024 * 1024));
        Func<PollActivityTaskQueueResponse, IMessage>[] reports =
        [
            attempt => CompleteActivity(attempt).With(r => r.Result = large),
            attempt => Heartbeat(attempt).With(r => r.Details = large),
            attempt => new RespondActivityTaskCanceledRequest { TaskToken = attempt.TaskToken, Details = large },
        ];
        foreach (var (index, report) in reports.Index())
        {
            var workflow = await ScheduleAsync(twin, workflowId: twin.Case = $"case-{index}");
            await twin.CallAsync(report(await workflow.PollActivityAsync()));
            await workflow.InspectAsync();
        }
    });

    private static async Task<TwinWorkflow> ScheduleAsync(
        Twin twin, Action<ScheduleActivityTaskCommandAttributes> options = null, string workflowId = "workflow")
    {
        var workflow = new TwinWorkflow(twin, workflowId);
        await workflow.StartAsync();
        await workflow.RunTaskAsync([Activity(workflow, change: options)]);
        return workflow;
    }
}
