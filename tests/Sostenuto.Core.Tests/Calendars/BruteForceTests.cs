using CsCheck;
using NodaTime;
using Sostenuto.Core.Calendars;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;
using static Sostenuto.Core.Tests.Calendars.Specs;
using Range = Temporalio.Api.Schedule.V1.Range;

namespace Sostenuto.Core.Tests.Calendars;

/// <summary>Compares the search with reading the clock at every instant that could match.</summary>
public sealed class BruteForceTests
{
    private const int InstantsPerSeed = 6_000;

    private static readonly (string Zone, string Change)[] Changes =
    [
        ("UTC", "2028-03-01 00:00"), ("Asia/Kathmandu", "2030-12-31 18:15"), ("Pacific/Apia", "2011-12-30 10:00"),
        ("America/New_York", "2025-03-09 07:00"), ("America/New_York", "2025-11-02 06:00"),
        ("Australia/Lord_Howe", "2025-04-05 15:00"), ("Australia/Lord_Howe", "2025-10-04 15:30"),
        ("America/Sao_Paulo", "2018-02-18 02:00"), ("Antarctica/Troll", "2025-10-26 01:00"),
    ];

    [Fact]
    public void Next_gives_every_matching_time_once_from_wherever_it_starts() => Compare(seeds: 60);

    [SlowTier]
    [Fact]
    public void Next_gives_every_matching_time_of_many_more_specs() => Compare(seeds: 300);

    private static void Compare(int seeds)
    {
        var seedsWithTimes = 0;
        for (var seed = 1u; seed <= seeds; seed++)
        {
            var random = new PCG(1, seed);

            // A coarser grain lets the same number of instants span days or months.
            var grain = random.Pick(1, 60, 900);
            var (zone, change) = random.Pick(Changes);
            var start = (At(change) / Micros.Second) - (grain * random.Below(InstantsPerSeed));
            var instants = Enumerable.Range(0, InstantsPerSeed).Select(index => start + (index * grain)).ToArray();
            var spec = RandomSpec(random, grain, zone, start, instants[^1]);
            var expected = instants.Where(second => Matches(spec, second)).Select(second => second * Micros.Second);

            var found = Times(spec).After(0).ToArray();
            Assert.True(expected.SequenceEqual(found.Select(time => time.Nominal)), $"Seed {seed}: {spec}");
            Assert.All(found, time => Assert.InRange(time.Actual - time.Nominal, 0, Micros.Of(spec.Jitter)));
            Assert.All(found.Zip(found.Skip(1)), pair => Assert.True(pair.First.Actual < pair.Second.Nominal));
            if (found.Length == 0) continue;

            seedsWithTimes++;
            var fresh = Times(spec);
            for (var probe = 0; probe < 20; probe++)
            {
                var near = random.Pick(found);
                var after = random.Pick(near.Nominal, near.Actual, (near.Nominal + near.Actual) / 2) + random.Pick(-1, 0, 1);
                Assert.Equal(found.Cast<ScheduledTime?>().FirstOrDefault(time => time.Value.Actual > after), fresh.Next(after));
            }
        }

        Assert.InRange(seedsWithTimes, seeds / 2, seeds - 1);
    }

    private static ScheduleSpec RandomSpec(PCG random, int grain, string zone, long start, long end) => new()
    {
        StructuredCalendar = { Enumerable.Range(0, random.Below(3)).Select(_ => RandomCalendar(random, grain)) },
        ExcludeStructuredCalendar = { Enumerable.Range(0, random.Below(4)).Select(_ => RandomCalendar(random, grain: 1)) },
        Interval =
        {
            Enumerable.Range(0, random.Below(3)).Select(_ => 1 + random.Below(random.Pick(10, 100, 2_000))).Select(grains =>
                new IntervalSpec { Interval = Seconds(grains * grain), Phase = Seconds(random.Below(grains) * grain) }),
        },
        TimezoneName = zone,
        StartTime = new() { Seconds = start },
        EndTime = new() { Seconds = end },
        Jitter = Seconds(random.Pick(0, 0.25, 1.5, 100, 1e6)),
    };

    private static StructuredCalendarSpec RandomCalendar(PCG random, int grain) => new()
    {
        Second = { grain == 1 ? RandomRanges(random, 0, 59, oneIn: 2) : [new Range()] },
        Minute = { grain <= 60 ? RandomRanges(random, 0, 59, oneIn: 2) : [new Range { End = 59, Step = random.Pick(15, 45) }] },
        Hour = { RandomRanges(random, 0, 23, oneIn: 3) },
        DayOfMonth = { RandomRanges(random, 1, 31, oneIn: 4) },
        Month = { RandomRanges(random, 1, 12, oneIn: 6) },
        DayOfWeek = { RandomRanges(random, 0, 6, oneIn: 4) },
        Year = { random.Below(4) == 0 ? RandomRanges(random, 2010, 2032, oneIn: 1) : [] },
    };

    private static Range[] RandomRanges(PCG random, int least, int most, int oneIn) => random.Below(oneIn) != 0
        ? [new() { Start = least, End = most }]
        : [.. Enumerable.Range(0, 1 + random.Below(3)).Select(_ => least + random.Below(most - least + 1)).Select(start =>
            new Range { Start = start, End = random.Pick(0, most, (start + most) / 2), Step = random.Below(4) })];

    private static bool Matches(ScheduleSpec spec, long second)
    {
        var clock = Instant.FromUnixTimeSeconds(second).InZone(DateTimeZoneProviders.Tzdb[spec.TimezoneName]).LocalDateTime;
        return (spec.StructuredCalendar.Any(Shows) || spec.Interval.Any(i => second % i.Interval.Seconds == i.Phase.Seconds))
            && !spec.ExcludeStructuredCalendar.Any(Shows);

        bool Shows(StructuredCalendarSpec calendar) =>
            Has(calendar.Second, clock.Second) && Has(calendar.Minute, clock.Minute) && Has(calendar.Hour, clock.Hour)
            && Has(calendar.DayOfMonth, clock.Day) && Has(calendar.Month, clock.Month)
            && Has(calendar.DayOfWeek, (int)clock.DayOfWeek % 7) && (calendar.Year.Count == 0 || Has(calendar.Year, clock.Year));
    }

    private static bool Has(IEnumerable<Range> ranges, int value) => ranges.Any(range => value == range.Start
        || (value > range.Start && value <= range.End && (value - range.Start) % Math.Max(range.Step, 1) == 0));
}
