using Google.Protobuf.WellKnownTypes;
using Sostenuto.Core.Tasks;

namespace Sostenuto.Tests.Retries;

public sealed class RetryBudgetTests : RetryTest
{
    private const string OneEachSecond = "{ enabled: true, share: 0, floorRPS: 1 }";

    private long Offered => Store.Number($"SELECT count(*) FROM backlog WHERE kind = {(int)TaskKind.Activity}");

    private async Task<long> HeldAsync() => (await AuditAsync()).Activities.Sum(activity => activity.HeldRetries);

    /// <summary>Activities of one run whose first attempts have failed, and whose retries have just come due.</summary>
    private async Task<WorkflowHandle> FailOnceAsync(int count, string type = "Charge")
    {
        var workflow = await ScheduleAsync([.. Enumerable.Range(0, count).Select(id => Activity(type, Sound(), id))]);
        for (var i = 0; i < count; i++) await AttemptAsync("Down");
        var commits = Store.Commits;
        Clock.Advance(Seconds(1));
        await UntilAsync(() => Store.Commits > commits);

        // This waits for the run's turn, and so for the end of its step.
        await workflow.DescribeAsync();
        return workflow;
    }

    [ServerFact]
    public async Task It_is_off_by_default()
    {
        await FailOnceAsync(30);
        Assert.Equal((30, 0), (Offered, await HeldAsync()));
    }

    [ServerFact]
    public async Task First_attempts_earn_their_share_and_later_ones_let_waiting_retries_go()
    {
        Configure("retry.budget: { enabled: true, share: 0.1, floorRPS: 0.001 }");
        await FailOnceAsync(30);
        Assert.Equal((3, 27), (Offered, await HeldAsync()));
        for (var i = 0; i < 3; i++) await AttemptAsync(error: null);

        await ScheduleAsync([.. Enumerable.Range(0, 10).Select(id => Activity("Charge", Sound(), id))]);
        for (var i = 0; i < 10; i++) Assert.Equal(1, (await AttemptAsync(error: null)).Attempt);
        var retry = await AttemptAsync(error: null);
        Assert.Equal(("Charge 3", 2, 0), (retry.ActivityId, retry.Attempt, Offered));
    }

    [ServerFact]
    public async Task Each_type_has_its_own_budget_and_an_exempt_one_has_none()
    {
        Configure("retry.budget: { enabled: true, share: 0, floorRPS: 0.001, exemptions: [Poll*] }");
        foreach (var (type, offered) in new[] { ("Charge", 1), ("Ship", 1), ("PollBank", 5) })
        {
            await FailOnceAsync(5, type);
            Assert.Equal(offered, Offered);
            for (var i = 0; i < offered; i++) Assert.Equal(type, (await AttemptAsync(error: null)).ActivityType.Name);
        }
    }

    [ServerFact]
    public async Task Switching_it_off_lets_every_waiting_retry_go()
    {
        Configure($"retry.budget: {OneEachSecond}");
        await FailOnceAsync(100);
        Assert.Equal(1, Offered);
        Configure("");
        await UntilAsync(() => Offered == 100);
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task Waiting_retries_survive_a_restart_and_do_not_all_come_at_once_after_it()
    {
        Configure($"retry.budget: {OneEachSecond}");
        var workflow = await FailOnceAsync(6);
        await AttemptAsync(error: null);

        await RestartAsync(
            downtime: Seconds(600), "retry.budget.enabled=true", "retry.budget.share=0", "retry.budget.floorRPS=1");
        for (var i = 1; i < 6; i++)
        {
            Assert.Equal($"Charge {i}", (await AttemptAsync(error: null)).ActivityId);
            Assert.Equal(0, Offered);
            Clock.Advance(Seconds(1));
        }

        Assert.Empty((await workflow.DescribeFullyAsync()).PendingActivities);
    }

    [ServerTheory(On = Deployments.Sqlite | Deployments.Postgres)]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_retry_outlives_a_failed_commit_of_its_admission(bool goesThrough)
    {
        Configure($"retry.budget: {OneEachSecond}");
        await FailOnceAsync(2);
        await AttemptAsync(error: null);
        ExpectsErrorsInLog = true;
        Store.FailNextCommit(goesThrough);
        Clock.Advance(Seconds(1));
        await UntilAsync(() => Store is { BeforeCommit: null, AfterCommit: null });

        Clock.Advance(Seconds(1));
        Assert.Equal(2, (await AttemptAsync(error: null)).Attempt);
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task Retries_of_a_closed_run_pass_their_turn_on()
    {
        Configure("retry.budget: { enabled: true, share: 0, floorRPS: 0.1 }");
        await (await FailOnceAsync(50)).TerminateAsync();
        var behind = await FailOnceAsync(1);
        Assert.Equal(0, Offered);

        Clock.Advance(Seconds(9));
        Assert.Equal(behind.Id, (await AttemptAsync(error: null)).WorkflowExecution.WorkflowId);
    }

    [ServerFact]
    public async Task A_waiting_retry_times_out_on_time()
    {
        Configure("retry.budget: { enabled: true, share: 0, floorRPS: 0.001 }");
        await FailOnceAsync(1);
        await AttemptAsync(error: null);
        var limited = Activity("Charge", Sound());
        limited.ScheduleActivityTaskCommandAttributes.ScheduleToCloseTimeout = Seconds(20).ToDuration();
        var workflow = await ScheduleAsync(limited);
        await AttemptAsync("Down");
        Clock.Advance(Seconds(1));
        await UntilAsync(async () => await HeldAsync() == 1);

        Clock.Advance(Seconds(19));
        var failure = (await workflow.EventAsync(EventType.ActivityTaskTimedOut)).ActivityTaskTimedOutEventAttributes.Failure;
        Assert.Equal(TimeoutType.ScheduleToClose, failure.TimeoutFailureInfo.TimeoutType);
    }
}
