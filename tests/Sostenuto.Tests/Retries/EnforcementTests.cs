using Microsoft.Extensions.Logging;
using Sostenuto.Retries;
using Sostenuto.Tests.Activities;
using Temporalio.Common;

namespace Sostenuto.Tests.Retries;

public sealed class EnforcementTests : RetryTest
{
    private const string Enforce = "retry.standards: enforce";

    private static readonly string[] Errors = ["NotFoundError"];

    private static readonly Dictionary<string, (RetryPolicy Breaks, RetryPolicy Keeps)> ByRule = new()
    {
        ["no-policy"] = (null, new() { MaximumAttempts = 1 }),
        ["no-maximum-attempts"] =
            (new() { NonRetryableErrorTypes = Errors }, new() { MaximumAttempts = 1_000, NonRetryableErrorTypes = Errors }),
        ["no-backoff"] = (
            new() { MaximumAttempts = 3, BackoffCoefficient = 1, NonRetryableErrorTypes = Errors },
            new() { MaximumAttempts = 3, BackoffCoefficient = 1.5f, NonRetryableErrorTypes = Errors }),
        ["no-non-retryable-types"] =
            (new() { MaximumAttempts = 3 }, new() { MaximumAttempts = 3, NonRetryableErrorTypes = Errors }),
    };

    public static TheoryData<string> Rules => [.. ByRule.Keys];

    private IEnumerable<string> Warnings => Log.Lines.Where(line => line.Level == LogLevel.Warning).Select(line => line.Text);

    [Activity]
    public static string Work(string input) => input;

    private void RunWorker() => RunWorker<OneActivity>(worker => worker.AddActivity(Work));

    private Task<WorkflowHandle<OneActivity, string>> StartAsync(RetryPolicy policy, string id = "workflow") =>
        Client.StartWorkflowAsync((OneActivity w) => w.RunAsync(new(3600, 0, 0, 0, policy, null)), Options(id));

    private static async Task<string> RefusalAsync(WorkflowHandle workflow) =>
        (await workflow.EventAsync(EventType.WorkflowTaskFailed)).WorkflowTaskFailedEventAttributes.Failure.Message;

    [ServerTheory]
    [MemberData(nameof(Rules))]
    public async Task Enforce_fails_the_task_of_a_worker_that_breaks_the_rule(string rule)
    {
        Configure(Enforce);
        RunWorker();
        var workflow = await StartAsync(ByRule[rule].Breaks);

        Assert.Matches(
            $@"^Activity Work of workflow OneActivity breaks [^()]+ \({rule}\): [^()]+$", await RefusalAsync(workflow));
        Assert.DoesNotContain(EventType.ActivityTaskScheduled, await workflow.EventTypesAsync());
        Assert.Equal(WorkflowExecutionStatus.Running, await workflow.StatusAsync());
    }

    [ServerTheory]
    [MemberData(nameof(Rules))]
    public async Task Enforce_stays_quiet_for_a_worker_that_keeps_the_rule_even_outside_the_budget_of_its_kind(string rule)
    {
        Configure($"{Enforce}\nretry.kinds.payment: Work");
        RunWorker();
        var workflow = await StartAsync(ByRule[rule].Keeps);

        Assert.Equal("input", await workflow.GetResultAsync());
        Assert.DoesNotContain(EventType.WorkflowTaskFailed, await workflow.EventTypesAsync());
        Assert.Empty(Warnings);
        Assert.Equal(0, (await AuditAsync()).ViolationCount);
    }

    [ServerTheory(On = Deployments.Sqlite | Deployments.Postgres)]
    [MemberData(nameof(Rules))]
    public async Task By_default_a_violation_is_logged_once_and_recorded_and_the_activity_runs(string rule)
    {
        RunWorker();
        foreach (var id in "ab") Assert.Equal("input", await (await StartAsync(ByRule[rule].Breaks, $"{id}")).GetResultAsync());

        var policy = Assert.Single(Assert.Single((await AuditAsync()).Activities).Policies);
        Assert.Equal((rule, 2, 0), (Assert.Single(policy.Violations).Rule, policy.Scheduled, policy.Refused));
        Assert.Contains($"({rule})", Assert.Single(Warnings));
    }

    [ServerFact]
    public async Task The_server_knows_every_policy_of_the_package_and_advises_only_against_that_of_another_kind()
    {
        Configure(Enforce);
        RunWorker();
        foreach (var policy in typeof(RetryPolicies).GetProperties())
        {
            await (await StartAsync((RetryPolicy)policy.GetValue(null), policy.Name)).GetResultAsync();
        }

        foreach (var kind in new[] { "ApiCall", "Database", "FileIO", "Messaging", "Payment" })
        {
            Configure($"retry.kinds.{kind}: Work");
            var audited = Assert.Single((await AuditAsync()).Activities).Policies;
            var passed = audited.Where(policy => policy is { Advice.Count: 0, Violations.Count: 0 }).Select(p => p.Name).ToList();
            Assert.Empty(new[] { "Default", "Transient", "ExternalApi", "Infrastructure", kind }.Except(passed));
            Assert.DoesNotContain(kind == "Database" ? "Payment" : "Database", passed);
        }
    }

    [ServerFact]
    public async Task Off_records_nothing()
    {
        Configure("retry.standards: off");
        RunWorker();
        Assert.Equal("input", await (await StartAsync(policy: null)).GetResultAsync());
        Assert.Empty(Warnings);
        Assert.Empty((await AuditAsync()).Activities);
    }

    [ServerFact]
    public async Task The_run_goes_on_once_a_worker_has_the_mended_code()
    {
        Configure(Enforce);
        RunWorker<Careless>(worker => worker.AddActivity(Work));
        var workflow = await Client.StartWorkflowAsync("Order", [], Options());
        Assert.Contains("(no-policy)", await RefusalAsync(workflow));
        await StopWorkersAsync();

        RunWorker<Mended>(worker => worker.AddActivity(Work));
        await PassTimeUntilAsync(workflow.GetResultAsync<string>());
        Assert.Equal("mended", await workflow.GetResultAsync<string>());
    }

    [ServerFact]
    public async Task The_run_goes_on_once_its_activity_is_exempt()
    {
        Configure(Enforce);
        RunWorker();
        var workflow = await StartAsync(policy: null);
        await RefusalAsync(workflow);

        Configure($"{Enforce}\nretry.exemptions: [Wo*]");
        await PassTimeUntilAsync(workflow.GetResultAsync());
        var audit = await AuditAsync();
        Assert.Equal((0, true), (audit.ViolationCount, Assert.Single(audit.Activities).Exempt));
    }

    [ServerFact]
    public async Task Each_namespace_has_its_own_mode_and_what_is_scheduled_already_is_untouched()
    {
        var before = await ScheduleAsync(Activity("Charge", policy: null));
        Configure("retry.standards: [{ value: enforce, constraints: { namespace: default } }]");
        await new ManualWorker(await ConnectToNewNamespaceAsync("lax"), Queue).StartWithAsync("a", Activity("Charge", null));
        await RefusedAsync(Code.InvalidArgument, "(no-policy)", () => ScheduleAsync(Activity("Charge", policy: null)));

        await AttemptAsync("Boom");
        Clock.Advance(Seconds(1));
        Assert.Equal(2, (await AttemptAsync(error: null)).Attempt);
        await before.EventAsync(EventType.ActivityTaskCompleted);
    }

    [ServerFact]
    public async Task A_run_that_stays_refused_stays_in_the_audit()
    {
        Configure(Enforce);
        await Assert.ThrowsAsync<RpcException>(() => ScheduleAsync(Activity("Charge", policy: null)));
        var again = await Manual.PollAsync();
        Clock.Advance(Seconds(5));
        await RefusedAsync(Code.InvalidArgument, "(no-policy)", () => Manual.CompleteAsync(again, Activity("Charge", null)));

        Assert.Equal(1, (await AuditAsync(since: Seconds(1))).ViolationCount);
        var policy = Assert.Single(Assert.Single((await AuditAsync()).Activities).Policies);
        Assert.Equal((0, 2), (policy.Scheduled, policy.Refused));
    }

    /// <summary>A task that is refused twice is left to time out, and then backs off.</summary>
    private async Task PassTimeUntilAsync(Task result)
    {
        await Clock.AdvanceUntilAsync(Seconds(0.25), () => result.IsCompleted);
        await result;
    }

    [Workflow("Order")]
    public sealed class Careless
    {
        [WorkflowRun]
        public Task<string> RunAsync() =>
            Workflow.ExecuteActivityAsync(() => Work("careless"), new() { StartToCloseTimeout = Seconds(3600) });
    }

    [Workflow("Order")]
    public sealed class Mended
    {
        [WorkflowRun]
        public Task<string> RunAsync() => Workflow.ExecuteActivityAsync(
            () => Work("mended"), new() { StartToCloseTimeout = Seconds(3600), RetryPolicy = ByRule["no-backoff"].Keeps });
    }
}
