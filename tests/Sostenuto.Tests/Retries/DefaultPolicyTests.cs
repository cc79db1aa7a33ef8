using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Retries;

public sealed class DefaultPolicyTests : RetryTest
{
    private const string Defaults = """
        history.defaultActivityRetryPolicy:
          - value: { InitialIntervalInSeconds: 3, MaximumIntervalCoefficient: 10.5, BackoffCoefficient: 4.0, MaximumAttempts: 2 }
        history.defaultWorkflowRetryPolicy:
          - value: { MaximumAttempts: 7 }
            constraints: { namespace: default }

        """;

    private static RetryPolicy Policy(double initial, double coefficient, double maximum, int attempts) => new()
    {
        InitialInterval = Seconds(initial).ToDuration(),
        BackoffCoefficient = coefficient,
        MaximumInterval = Seconds(maximum).ToDuration(),
        MaximumAttempts = attempts,
    };

    [ServerFact]
    public async Task An_activity_without_a_policy_follows_the_default_and_is_still_audited_as_having_none()
    {
        Configure(Defaults);
        var workflow = await ScheduleAsync(Activity("Work", policy: null));
        Assert.Equal(Policy(3, 4, 30, 2), (await AttemptAsync("Busy")).RetryPolicy);
        Clock.Advance(Seconds(3));
        Assert.Equal(2, (await AttemptAsync("Busy")).Attempt);

        var failed = (await workflow.EventAsync(EventType.ActivityTaskFailed)).ActivityTaskFailedEventAttributes;
        Assert.Equal(RetryState.MaximumAttemptsReached, failed.RetryState);
        var policy = Assert.Single(Assert.Single((await AuditAsync()).Activities).Policies);
        Assert.Equal("no-policy", Assert.Single(policy.Violations).Rule);
    }

    [ServerFact]
    public async Task The_default_fills_only_what_a_policy_leaves_unset_and_the_standard_judges_the_result()
    {
        Configure($"{Defaults}retry.standards: enforce");
        await ScheduleAsync(
            Activity("Work", new() { InitialInterval = new() { Seconds = 5 }, NonRetryableErrorTypes = { "No" } }));
        var expected = new RetryPolicy(Policy(5, 4, 50, 2)) { NonRetryableErrorTypes = { "No" } };
        Assert.Equal(expected, (await Manual.PollActivityAsync()).RetryPolicy);
        Assert.Equal(0, (await AuditAsync()).ViolationCount);

        await RefusedAsync(Code.InvalidArgument, "cannot be less than", () =>
            ScheduleAsync(Activity("Work", new() { MaximumInterval = new() { Seconds = 2 } })));
    }

    [ServerFact]
    public async Task The_default_for_workflows_completes_a_policy_in_its_namespace_and_gives_none_to_a_workflow_without()
    {
        var other = await ConnectToNewNamespaceAsync("other");
        Configure(Defaults);
        Assert.Equal(Policy(1, 3, 100, 7), await StartAsync(Client, new() { BackoffCoefficient = 3 }));
        Assert.Equal(Policy(1, 3, 100, 0), await StartAsync(other, new() { BackoffCoefficient = 3 }));
        Assert.Null(await StartAsync(Client, policy: null));

        static async Task<RetryPolicy> StartAsync(ITemporalClient client, RetryPolicy policy)
        {
            var request = new ManualWorker(client, Queue).Start($"{Guid.NewGuid()}");
            request.RetryPolicy = policy;
            await client.WorkflowService.StartWorkflowExecutionAsync(request);
            var started = await client.GetWorkflowHandle(request.WorkflowId).EventAsync(EventType.WorkflowExecutionStarted);
            return started.WorkflowExecutionStartedEventAttributes.RetryPolicy;
        }
    }

    [ServerFact]
    public async Task A_failing_workflow_task_waits_no_longer_than_its_setting()
    {
        Configure("history.workflowTaskRetryMaxInterval: 2s");
        await Manual.StartAsync();
        foreach (var attempt in Enumerable.Range(1, 6))
        {
            var task = await Manual.PollAsync();
            Assert.Equal(attempt, task.Attempt);
            await Manual.FailAsync(task);
            Clock.Advance(Seconds(2));
        }
    }

    [ServerFact]
    public async Task The_session_activities_of_the_go_sdk_are_exempt_whatever_else_is()
    {
        Configure("retry.standards: enforce\nretry.exemptions: [Poll*]");
        var creation = new RetryPolicy(Policy(1, 1.1, 10, attempts: 0))
        {
            NonRetryableErrorTypes = { "TemporalTimeout:StartToClose", "TemporalTimeout:Heartbeat" },
        };
        await ScheduleAsync(
            Activity("internalSessionCreationActivity", creation), Activity("internalSessionCompletionActivity", policy: null));

        var audit = await AuditAsync();
        Assert.Equal([true, true], audit.Activities.Select(activity => activity.Exempt));
        Assert.Equal(0, audit.ViolationCount);
        await RefusedAsync(Code.InvalidArgument, "no-maximum-attempts", () => ScheduleAsync(Activity("Work", creation)));
    }
}
