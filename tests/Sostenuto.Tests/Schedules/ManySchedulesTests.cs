using Temporalio.Client.Schedules;

namespace Sostenuto.Tests.Schedules;

[SlowTier]
[Collection(nameof(RunsAlone))]
[UsuallyOn(Deployments.Sqlite)]
public sealed class ManySchedulesTests : ServerTest
{
    [ServerFact]
    public async Task Ten_thousand_schedules_that_are_due_in_one_second_all_fire()
    {
        const int Schedules = 10_000;
        await Parallel.ForAsync(0, Schedules, new ParallelOptions { MaxDegreeOfParallelism = 128 }, async (i, _) =>
            await Client.CreateScheduleAsync(
                $"{i}",
                new(
                    ScheduleActionStartWorkflow.Create("Job", [], new($"job {i}", Queue)),
                    new() { CronExpressions = ["@hourly"] })));

        Clock.Advance(TimeSpan.FromHours(1));
        await UntilAsync(async () =>
        {
            await Task.Delay(200);
            return await CountAsync("") == Schedules;
        });
        Assert.Equal(
            Schedules, Store.Number("SELECT count(DISTINCT value) FROM listing_values WHERE name = 'TemporalScheduledById'"));
    }
}
