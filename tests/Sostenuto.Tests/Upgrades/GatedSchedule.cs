using Sostenuto.Core.Features;
using Temporalio.Client.Schedules;

namespace Sostenuto.Tests.Upgrades;

/// <summary>A use of a gated feature: a daily schedule that excludes more days than release 0.1.0 can tell apart.</summary>
internal static class GatedSchedule
{
    public const int ExcludedDays = 150;

    public static string FeatureName => Feature.ManyScheduleExclusions.Name;

    public static Schedule Excluding(int days) => new(
        ScheduleActionStartWorkflow.Create("Report", [], new("report", "reports")),
        new()
        {
            CronExpressions = ["@daily"],
            Skip =
            [
                .. Enumerable.Range(0, days).Select(n => new DateOnly(2090, 1, 1).AddDays(2 * n)).Select(day =>
                    new ScheduleCalendarSpec { Year = [new(day.Year)], Month = [new(day.Month)], DayOfMonth = [new(day.Day)] }),
            ],
        });

    public static Task<ScheduleHandle> CreateAsync(ITemporalClient client, string id = "gated") =>
        client.CreateScheduleAsync(id, Excluding(ExcludedDays));

    /// <summary>The refusal must name the feature and the one party that lacks it, and must leave no schedule behind.</summary>
    public static async Task AssertRefusedAsync(ITemporalClient client, string party, string id = "gated")
    {
        var refusal = await RefusedAsync(
            Code.FailedPrecondition, $"cannot be used until {party} has been upgraded", () => CreateAsync(client, id));
        Assert.Contains(FeatureName, refusal.Message);
        await RefusedAsync(Code.NotFound, "", () => client.GetScheduleHandle(id).DescribeAsync());
    }

    /// <summary>Tries until the news of an upgrade has arrived.</summary>
    public static Task UntilCreatedAsync(ITemporalClient client) => UntilAsync(
        async () =>
        {
            try
            {
                await CreateAsync(client);
                return true;
            }
            catch (RpcException refusal) when (refusal.Code == Code.FailedPrecondition)
            {
                return false;
            }
        },
        pauseMilliseconds: 50);

    public static async Task AssertStoredAsync(ITemporalClient client) =>
        Assert.Equal(ExcludedDays, (await client.GetScheduleHandle("gated").DescribeAsync()).Schedule.Spec.Skip.Count);
}
