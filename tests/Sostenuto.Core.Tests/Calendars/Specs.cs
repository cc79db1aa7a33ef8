using System.Globalization;
using CsCheck;
using Sostenuto.Core.Calendars;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Tests.Calendars;

/// <summary>Specs and instants written as text.</summary>
internal static class Specs
{
    /// <summary>The fields of a spec as JSON, in which single quotes will do.</summary>
    public static ScheduleSpec Spec(string fields) => ScheduleSpec.Parser.ParseJson($"{{ {fields.Replace('\'', '"')} }}");

    public static ScheduleSpec Cron(string text) => new() { CronString = { text } };

    public static long At(string utc) =>
        Micros.Of(DateTimeOffset.Parse(utc, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal));

    public static string Show(long instant) =>
        DateTime.UnixEpoch.AddTicks(instant * 10).ToString("yyyy-MM-dd HH:mm:ss.FFFFFF", CultureInfo.InvariantCulture);

    public static ScheduleTimes Times(ScheduleSpec spec, string seed = "seed") => new(ScheduleSpecs.Canonical(spec), seed);

    public static IEnumerable<ScheduledTime> After(this ScheduleTimes times, long after)
    {
        for (var time = times.Next(after); time is { } found; time = times.Next(found.Actual)) yield return found;
    }

    /// <summary>Checks the next few times, where "end" says that there are no more.</summary>
    public static void AssertTimes(ScheduleSpec spec, string after, params string[] expected) => Assert.Equal(
        expected, Times(spec).After(At(after)).Select(time => Show(time.Actual)).Append("end").Take(expected.Length));

    public static string Refusal(ScheduleSpec spec) =>
        Scenario.Refused(RefusalCode.InvalidArgument, () => ScheduleSpecs.Canonical(spec)).Message;

    public static int Below(this PCG random, int limit) => (int)random.Next((uint)limit);

    public static T Pick<T>(this PCG random, params T[] choices) => choices[random.Below(choices.Length)];
}
