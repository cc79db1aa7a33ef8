using Sostenuto.Tests.Activities;
using Temporalio.Common;

namespace Sostenuto.Tests.Retries;

[SlowTier]
[Collection(nameof(RunsAlone))]
[UsuallyOn(Deployments.Sqlite)]
public sealed class OutageTests : RetryTest
{
    private const int Activities = 1_000;
    private const int Earned = Activities / 10;
    private const int Floor = 20;

    // Without a budget, each of them would come back about once a second.
    private static readonly RetryPolicy Eager = new()
    {
        BackoffCoefficient = 1.001f,
        MaximumAttempts = 100,
        NonRetryableErrorTypes = ["NotFoundError"],
    };

    private int _firstAttempts;
    private int _retries;
    private volatile bool _isDown = true;

    [Activity]
    public string Work(string input)
    {
        var wasDown = _isDown;
        Interlocked.Increment(ref ActivityExecutionContext.Current.Info.Attempt == 1 ? ref _firstAttempts : ref _retries);
        return wasDown ? throw new ApplicationFailureException("The service is down.", "Unavailable") : input;
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task The_budget_bounds_the_retries_of_a_thousand_activities_and_all_finish_once_the_service_is_back()
    {
        Configure($"retry.budget: {{ enabled: true, share: 0.1, floorRPS: {Floor} }}");
        RunWorker<OneActivity>(worker => worker.AddActivity(Work));
        var workflows = await Task.WhenAll(Enumerable.Range(0, Activities).Select(
            id => Client.StartWorkflowAsync((OneActivity w) => w.RunAsync(new(3600, 0, 0, 0, Eager, null)), Options($"{id}"))));
        await UntilAsync(async () => await FailuresAsync() == Activities);

        // The share goes at once. After that the floor is all that there is, and every second it is used up exactly.
        const int Outage = 20;
        for (var second = 0; second < Outage; second++) await PassSecondAsync(retries: Earned + (second * Floor));
        await UntilAsync(async () => await FailuresAsync() == Activities + _retries);
        var duringOutage = _retries;

        _isDown = false;
        for (var second = 1; second <= Activities / Floor; second++) await PassSecondAsync(duringOutage + (second * Floor));
        Assert.All(await Task.WhenAll(workflows.Select(w => w.GetResultAsync())), result => Assert.Equal("input", result));
        var audit = Assert.Single((await AuditAsync()).Activities);
        Assert.Equal(
            (Activities, duringOutage + Activities, Activities, 0),
            (_firstAttempts, audit.Retries, audit.Succeeded, audit.Failed));
    }

    private async Task<long> FailuresAsync() =>
        (await AuditAsync()).Activities.SelectMany(activity => activity.Errors).Sum(error => error.Attempts);

    private async Task PassSecondAsync(int retries)
    {
        Clock.Advance(Seconds(1));
        await UntilAsync(() => Volatile.Read(ref _retries) >= retries);
        Assert.Equal(retries, _retries);
    }
}
