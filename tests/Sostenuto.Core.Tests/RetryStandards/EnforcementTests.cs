using Sostenuto.Core.Activities;
using Sostenuto.Core.RetryStandards;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Core.Tests.RetryStandards;

public sealed class EnforcementTests
{
    private static readonly RetryPolicy Sound = new() { MaximumAttempts = 5, NonRetryableErrorTypes = { "NotFoundError" } };

    private static readonly Dictionary<string, (RetryPolicy Policy, string[] Broken)> Cases = new()
    {
        ["none"] = (null, ["no-policy"]),
        ["empty"] = (new(), ["no-policy"]),
        ["unlimited"] = (new(Sound) { MaximumAttempts = 0 }, ["no-maximum-attempts"]),
        ["coefficient of 1"] = (new(Sound) { BackoffCoefficient = 1 }, ["no-backoff"]),
        ["capped at the initial"] = (new(Sound) { InitialInterval = Seconds(3), MaximumInterval = Seconds(3) }, ["no-backoff"]),
        ["capped at the default initial"] = (new(Sound) { MaximumInterval = Seconds(1) }, ["no-backoff"]),
        ["no error types"] = (new() { MaximumAttempts = 2 }, ["no-non-retryable-types"]),
        ["all three"] = (new() { BackoffCoefficient = 1 }, ["no-maximum-attempts", "no-backoff", "no-non-retryable-types"]),
        ["default backoff"] = (Sound, []),
        ["slight backoff"] = (new(Sound) { BackoffCoefficient = 1.1, MaximumInterval = Seconds(1.5) }, []),
        ["one attempt"] = (new() { MaximumAttempts = 1, BackoffCoefficient = 1 }, []),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    private static Command Activity(string type, RetryPolicy policy) =>
        ScheduleActivity(type, a => (a.ActivityType.Name, a.RetryPolicy) = (type, policy));

    private static Scenario Under(StandardMode mode, params string[] exemptions)
    {
        var run = Scenario.InFirstTask();
        run.RetryStandard = new() { Mode = mode, Exemptions = new(exemptions) };
        return run;
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Enforce_fails_the_task_for_exactly_the_rules_that_are_broken(string name)
    {
        var (policy, broken) = Cases[name];
        Assert.Equal(broken, RetryRule.BrokenBy(policy).Select(rule => rule.Name));
        var run = Under(StandardMode.Enforce).Complete(Marker(), Activity("Charge", policy));
        if (broken is [])
        {
            run.Writes(WorkflowTaskCompleted, MarkerRecorded, ActivityTaskScheduled);
            return;
        }

        var failed = run.Writes(WorkflowTaskFailed).Last(WorkflowTaskFailed).WorkflowTaskFailedEventAttributes;
        Assert.Equal(WorkflowTaskFailedCause.BadScheduleActivityAttributes, failed.Cause);
        Assert.StartsWith("Activity Charge of workflow Flow breaks the retry standard.", failed.Failure.Message);
        Assert.All(RetryRule.BrokenBy(policy), rule => Assert.Contains($"({rule.Name}): {rule.Fix}.", failed.Failure.Message));
        Assert.Equal(1, run.PollTask().Complete(Activity("Charge", Sound)).Run.Activities.Count);
    }

    [Fact]
    public void Warn_and_an_exemption_leave_the_history_as_it_is_with_the_standard_off()
    {
        var histories = new[] { Under(StandardMode.Off), Under(StandardMode.Warn), Under(StandardMode.Enforce, "Ch*") }
            .Select(run => run.Complete(Activity("Charge", null)).Writes(WorkflowTaskCompleted, ActivityTaskScheduled))
            .Select(run => run.World.History)
            .ToList();
        Assert.All(histories, history => Assert.Equal(histories[0], history));
    }

    [Fact]
    public void The_message_names_the_other_offenders_and_each_is_noted()
    {
        var run = Under(StandardMode.Enforce, "H")
            .Complete([Activity("Fine", Sound), .. "ABCDEFGH".Select(c => Activity($"{c}", null))]);
        Assert.StartsWith("Activity A of", run.Reply.Refusal.Message);
        Assert.EndsWith("These break it too: B, C, D, E, F and 1 more.", run.Reply.Refusal.Message);
        Assert.Equal("ABCDEFG".Select(type => new ActivityAsked($"{type}", ByteString.Empty, WasRefused: true)), run.Facts);
    }

    [Fact]
    public void The_message_warns_of_local_activities_that_will_run_again() => Assert.EndsWith(
        "the local activities of this task run again with each try.",
        Under(StandardMode.Enforce).Complete(Marker("core_local_activity"), Activity("Ship", null)).Reply.Refusal.Message);

    [Fact]
    public void An_activity_that_is_already_scheduled_is_retried_and_finishes_as_before()
    {
        var run = Under(StandardMode.Warn).Complete(Activity("Charge", null));
        run.RetryStandard = new() { Mode = StandardMode.Enforce };
        run.PollActivity().FailActivity().Pass(1).PollActivity().CompleteActivity()
            .PollTask().Complete(CompleteWorkflow()).Writes(WorkflowTaskCompleted, WorkflowExecutionCompleted);
    }
}
