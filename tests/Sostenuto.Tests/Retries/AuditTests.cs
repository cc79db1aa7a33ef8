using Sostenuto.Core.Activities;
using Sostenuto.Engine.RetryAudit;
using Sostenuto.Engine.Storage;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Retries;

public sealed class AuditTests : RetryTest
{
    private const string Kinds = "retry.kinds: { payment: Charge, database: [Load*, Save*] }";

    private long Rows => Store.Number("SELECT count(*) FROM activity_tallies");

    private async Task<AuditedActivity> OnlyActivityAsync(TimeSpan? since = null) =>
        Assert.Single((await AuditAsync(since)).Activities);

    private async Task<string[]> FindingsAsync() => [.. (await AuditAsync()).Findings.Select(f => $"{f.Rule}: {f.Message}")];

    /// <summary>Runs one activity through the errors, in which null is a success.</summary>
    private async Task RunAsync(string type, RetryPolicy policy, params string[] errors)
    {
        await ScheduleAsync(Activity(type, policy));
        foreach (var error in errors)
        {
            await AttemptAsync(error);
            Clock.Advance(Seconds(30));
        }
    }

    [ServerFact]
    public async Task It_gives_the_policy_the_advice_the_attempts_and_the_commonest_errors()
    {
        Configure(Kinds);
        await RunAsync("Charge", Sound(attempts: 4, initial: 2), "Busy", "Slow", "Slow", null);
        await RunAsync("Charge", Sound(attempts: 4, initial: 2), "Slow", "NotFoundError");

        var charge = await OnlyActivityAsync();
        Assert.Equal(
            ("payment", 2, 6, 4, 1, 1),
            (charge.Kind, charge.Scheduled, charge.Attempts, charge.Retries, charge.Succeeded, charge.Failed));
        Assert.Equal(["Slow 3", "Busy 1", "NotFoundError 1"], charge.Errors.Select(e => $"{e.ErrorType} {e.Attempts}"));
        var policy = Assert.Single(charge.Policies);
        Assert.Equal(("2s x2 up to 30s, 4 attempts", "Manual"), (policy.Summary, policy.LastWorkflowType));
        Assert.Equal(["Its maximum of attempts is 4. The budget for payment is 3."], policy.Advice);
        Assert.Empty(policy.Violations);
        Assert.Empty(await FindingsAsync());
    }

    [ServerFact]
    public async Task It_points_out_one_policy_for_every_kind_until_a_kind_gets_its_own()
    {
        Configure(Kinds);
        await ScheduleAsync(Activity("LoadOrder", Sound()), Activity("SaveOrder", Sound()), Activity("Other", Sound()));
        Assert.Empty(await FindingsAsync());

        await ScheduleAsync(Activity("Charge", Sound()));
        Assert.StartsWith(
            "one-policy-for-every-kind: One policy is used for every kind of activity (database, payment): Default (",
            Assert.Single(await FindingsAsync()));

        Clock.Advance(Seconds(1));
        await ScheduleAsync(Activity("Charge", Sound(attempts: 3, initial: 2)));
        Assert.Empty(await FindingsAsync());
    }

    [ServerFact]
    public async Task A_policy_that_two_kinds_happen_to_share_is_not_pointed_out()
    {
        Configure(Kinds);
        await ScheduleAsync(
            Activity("Charge", Sound()), Activity("LoadA", Sound()), Activity("LoadB", Sound(6)), Activity("LoadC", Sound(7)));
        Assert.Empty(await FindingsAsync());
    }

    [ServerTheory]
    [InlineData("a success after it")]
    [InlineData("a policy that names it")]
    public async Task It_points_out_an_error_that_is_retried_in_vain_until_there_is(string cure)
    {
        await RunAsync("Charge", Sound(attempts: 3), "Busy", null);
        await RunAsync("Charge", Sound(attempts: 3), "Busy", "Busy", "Busy");
        await RunAsync("Charge", Sound(attempts: 3), "Declined", "Declined", "Declined");
        Assert.StartsWith(
            "retried-in-vain: Charge was retried to exhaustion once on Declined, and never succeeded after it.",
            Assert.Single(await FindingsAsync()));

        if (cure == "a success after it") await RunAsync("Charge", Sound(attempts: 3), "Declined", "Busy", null);
        else await RunAsync("Charge", new(Sound(attempts: 3)) { NonRetryableErrorTypes = { "Declined" } });
        Assert.Empty(await FindingsAsync());
    }

    [ServerFact]
    public async Task A_mended_violation_drops_out_with_since_and_is_deleted_after_a_week()
    {
        await RunAsync("Charge", policy: null, [null]);
        await RunAsync("Charge", Sound(), [null]);
        Assert.Equal(["Default", ""], (await OnlyActivityAsync()).Policies.Select(policy => policy.Name));
        Assert.Equal((1, 0), ((await AuditAsync(Seconds(60))).ViolationCount, (await AuditAsync(Seconds(59))).ViolationCount));

        Clock.Advance(TimeSpan.FromDays(6));
        await ScheduleAsync(Activity("Charge", Sound()));
        Assert.Equal((1, 3), ((await AuditAsync()).ViolationCount, (await OnlyActivityAsync()).Scheduled));
        Clock.Advance(TimeSpan.FromDays(2));
        await ScheduleAsync(Activity("Charge", Sound()));
        Assert.Equal((0, 2, 2), ((await AuditAsync()).ViolationCount, (await OnlyActivityAsync()).Scheduled, Rows));
    }

    [ServerTheory]
    [InlineData("off")]
    [InlineData("warn")]
    public async Task An_activity_that_still_retries_is_a_violation_however_long_ago_it_was_scheduled(string modeThen)
    {
        Configure($"retry.standards: {modeThen}");
        var workflow = await ScheduleAsync(Activity("Charge", policy: null));
        Configure("");
        Clock.Advance(TimeSpan.FromDays(8));
        await AttemptAsync("Declined");
        var policy = Assert.Single((await OnlyActivityAsync(Seconds(1))).Policies);
        Assert.Equal(("no-policy", 0), (Assert.Single(policy.Violations).Rule, policy.Scheduled));

        await Service.UpdateActivityOptionsAsync(new()
        {
            Namespace = "default",
            Execution = new() { WorkflowId = workflow.Id },
            Type = "Charge",
            ActivityOptions = new() { RetryPolicy = Sound() },
            UpdateMask = new() { Paths = { "retry_policy" } },
        });
        Clock.Advance(Seconds(2));
        await AttemptAsync("Declined");
        Assert.Equal("Default", Assert.Single((await OnlyActivityAsync(Seconds(1))).Policies).Name);
    }

    [Fact]
    public void Common_errors_come_to_the_top_even_behind_more_types_than_are_kept()
    {
        var tally = new ActivityTally();
        var errors = Enumerable.Range(0, 100).Select(n => $"Old {n / 2}").Concat(Enumerable.Range(0, 60).Select(n => $"{n % 2}"));
        foreach (var error in errors) tally.Count(new AttemptFailed("Charge", error), "Order", now: 1);

        Assert.Equal(50, tally.Errors.Count);
        Assert.Equal(["0", "1"], tally.Errors.Where(error => error.Attempts == 30).Select(error => error.ErrorType));
    }

    [ServerFact]
    public async Task Counts_are_stored_unasked_add_up_across_restarts_and_leave_an_idle_server_idle()
    {
        var writes = 0;
        Store.AfterTallyWrite = () => Interlocked.Increment(ref writes);
        await ScheduleAsync(Activity("Charge", Sound()));
        Clock.Advance(Seconds(5));
        await UntilAsync(() => writes == 1);
        Clock.Advance(Seconds(600));
        Assert.Equal((1, 1), ((await OnlyActivityAsync()).Scheduled, writes));

        await ScheduleAsync(Activity("Charge", Sound()));
        await RestartAsync();
        await ScheduleAsync(Activity("Charge", Sound()));
        Assert.Equal(3, (await OnlyActivityAsync()).Scheduled);
    }

    [ServerFact]
    public async Task A_new_violation_is_stored_at_once_and_a_write_in_doubt_is_repeated_without_counting_twice()
    {
        var writes = 0;
        Store.AfterTallyWrite = () =>
        {
            if (Interlocked.Increment(ref writes) == 1) throw new StoreUnavailableException("The test failed this write.");
        };
        await ScheduleAsync(Activity("Charge", policy: null));
        Clock.Advance(Seconds(0.05));
        await UntilAsync(() => writes == 1);
        Assert.Equal((1, 2), ((await OnlyActivityAsync()).Scheduled, writes));
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task No_number_of_policies_or_types_crowds_out_a_violation()
    {
        await ScheduleAsync(Activity("Charge", policy: null));
        Clock.Advance(Seconds(1));
        await ScheduleAsync([.. Enumerable.Range(2, 50).Select(attempts => Activity("Charge", Sound(attempts), attempts))]);
        await ScheduleAsync([.. Enumerable.Range(0, 1_100).Select(n => Activity($"Type {n}", n == 1_099 ? null : Sound()))]);

        var audit = await AuditAsync();
        Assert.Equal((1_001, 12), (audit.Activities.Count, audit.Activities.Max(activity => activity.Policies.Count)));
        Assert.Equal(1_151, audit.Activities.Sum(activity => activity.Scheduled));
        Assert.Equal(
            ["(others)", "Charge"],
            audit.Activities.Where(a => a.Policies.Any(policy => policy.Violations.Count > 0)).Select(a => a.ActivityType));
    }

    [ServerFact]
    public async Task A_namespace_sees_only_its_own_and_takes_them_along_when_it_is_deleted()
    {
        await new ManualWorker(await ConnectToNewNamespaceAsync("shop"), Queue).StartWithAsync("a", Activity("Charge", null));
        Assert.Equal((0, 1), ((await AuditAsync()).ViolationCount, (await AuditAsync(space: "shop")).ViolationCount));
        Assert.Equal(1, Rows);

        await Client.OperatorService.DeleteNamespaceAsync(new() { Namespace = "shop" });
        await UntilAsync(() => Rows == 0);
    }

    [ServerFact(On = Deployments.Sqlite)]
    public async Task A_database_of_format_3_opens_and_its_retries_go_on()
    {
        await ScheduleAsync(Activity("Charge", Sound()));
        await AttemptAsync("Busy");
        await AuditAsync();
        Store.Run($"{SqliteDatabase.DropLaterTables} PRAGMA user_version = 3;");

        await RestartAsync(downtime: Seconds(1));
        Assert.Equal(2, (await AttemptAsync(error: null)).Attempt);
        Assert.Equal((1, 7), ((await OnlyActivityAsync()).Succeeded, Store.Number("PRAGMA user_version")));
    }
}
