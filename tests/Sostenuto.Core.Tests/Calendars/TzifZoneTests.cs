using System.Text;
using CsCheck;
using Sostenuto.Core.Calendars;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;
using static Sostenuto.Core.Tests.Calendars.Specs;

namespace Sostenuto.Core.Tests.Calendars;

public sealed class TzifZoneTests
{
    private const int Hour = 3_600;

    [Theory]
    [InlineData("Europe/Paris", "CET-1CEST,M3.5.0,M10.5.0/3")]
    [InlineData("America/New_York", "EST5EDT,M3.2.0,M11.1.0")]
    [InlineData("Australia/Lord_Howe", "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0")]
    [InlineData("Europe/Dublin", "IST-1GMT0,M10.5.0,M3.5.0/1")]
    [InlineData("America/Nuuk", "<-02>2<-01>,M3.5.0/-1,M10.5.0/0")]
    [InlineData("Asia/Jerusalem", "IST-2IDT,M3.4.4/26,M10.5.0")]
    [InlineData("Asia/Kathmandu", "<+0545>-5:45")]
    [InlineData("Etc/GMT+4", "EST5EDT,0/0,J365/25")]
    public void The_footer_rule_gives_the_times_of_the_zone_that_it_describes(string name, string rule)
    {
        const string Cron = "30 0-2,23 * * *";
        var named = Times(new() { CronString = { Cron }, TimezoneName = name });
        var described = Times(new() { CronString = { Cron }, TimezoneName = "Ignored", TimezoneData = File(rule, 0) });
        Assert.Equal(named.After(At("2025-01-01")).Take(6_000), described.After(At("2025-01-01")).Take(6_000));
    }

    [Theory]
    [InlineData("J60", "2028-03-01 00:00:00")]
    [InlineData("59", "2028-02-29 00:00:00")]
    public void Only_one_way_of_numbering_days_counts_the_leap_day(string day, string expected) => Assert.Equal(
        expected, Show(PosixZone.Parse($"AAA0BBB,{day}/0,J300").At(At("2028-01-01") / Micros.Second).Until * Micros.Second));

    [Theory]
    [InlineData(null)]
    [InlineData("")]
    [InlineData("<-12>12")]
    public void A_whole_day_that_repeats_fires_twice(string rule) => AssertTimes(
        Noon(File(rule, 12 * Hour, ("2030-06-01 12:00", -12 * Hour)), days: "1,2"),
        after: "2030-05-15", "2030-06-01 00:00:00", "2030-06-02 00:00:00", "2030-06-03 00:00:00", "2030-07-02 00:00:00");

    [Fact]
    public void A_bad_file_is_refused_with_its_cause()
    {
        Assert.Contains("header", Refusal(Noon(ByteString.CopyFromUtf8("Europe/Paris"))));
        Assert.Contains("footer is malformed", Refusal(Noon(File("CET-1CEST,M13.5.0,M10.5.0", 0))));
        Assert.Contains("offset", Refusal(Noon(File("", 30 * Hour))));
        Assert.Contains("out of order", Refusal(Noon(File("", 0, ("2031-01-01", Hour), ("2030-01-01", 0)))));
    }

    [Fact]
    public void A_damaged_file_gives_times_or_a_refusal()
    {
        var whole = File("CET-1CEST,M3.5.0,J300/3", 0, ("2030-01-01", Hour), ("2030-02-01", 2 * Hour));
        var refused = 0;
        for (var seed = 1u; seed <= 2_000; seed++)
        {
            var random = new PCG(1, seed);
            var bytes = whole.ToByteArray()[..random.Pick(whole.Length, whole.Length, 1 + random.Below(whole.Length))];
            bytes[random.Below(bytes.Length)] = (byte)random.Pick(0, 255, '0' + random.Below(10), random.Below(256));
            try
            {
                Assert.Equal(90, Times(Noon(ByteString.CopyFrom(bytes))).After(At("2029-12-25")).Take(90).Count());
            }
            catch (RefusalException refusal)
            {
                Assert.StartsWith("spec.timezone_data", refusal.Message);
                refused++;
            }
        }

        Assert.InRange(refused, 200, 1_800);
    }

    private static ScheduleSpec Noon(ByteString file, string days = "*") =>
        new() { CronString = { $"0 12 {days} * *" }, TimezoneData = file };

    /// <summary>Without a rule, the file is of the first version.</summary>
    private static ByteString File(string rule, int firstOffset, params (string At, int Offset)[] transitions)
    {
        var footer = Encoding.ASCII.GetBytes($"\n{rule}\n");
        return ByteString.CopyFrom(rule is null ? Block(4) : [.. Block(4), .. Block(8), .. footer]);

        byte[] Block(int timeBytes) =>
        [
            .. "TZif"u8, (byte)(rule is null ? 0 : '2'), .. new byte[15],
            .. new[] { 0, 0, 0, transitions.Length, transitions.Length + 1, 1 }.SelectMany(count => BigEndian(count, 4)),
            .. transitions.SelectMany(transition => BigEndian(At(transition.At) / Micros.Second, timeBytes)),
            .. transitions.Select((_, index) => (byte)(index + 1)),
            .. transitions.Select(t => t.Offset).Prepend(firstOffset).SelectMany(offset => BigEndian((long)offset << 16, 6)),
            0,
        ];
    }

    private static IEnumerable<byte> BigEndian(long value, int bytes) =>
        Enumerable.Range(1, bytes).Select(place => (byte)(value >> (8 * (bytes - place))));
}
