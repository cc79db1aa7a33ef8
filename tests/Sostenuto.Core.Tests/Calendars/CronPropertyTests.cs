using CsCheck;
using Sostenuto.Core.Calendars;
using static Sostenuto.Core.Tests.Calendars.Specs;

namespace Sostenuto.Core.Tests.Calendars;

public sealed class CronPropertyTests
{
    private const int Seeds = 4_000;

    private static readonly long Now = At("2030-06-15 12:34:56.789");

    private static readonly string[] Lines =
    [
        "* * * * *", "*/5 1-20/3 1,15 jan-oct mon-fri", "0 0 29 2 ?", "1 2 3 4 5 6 2040", "0 9 * * 5-7 2031/2 # note", "@weekly",
        "@every 1h30m", "@every 2d/3h", "CRON_TZ=Europe/Paris 30 2 * * 0", "TZ=UTC @daily",
    ];

    private static readonly string[] Pieces =
    [
        " ", "\t", "\n", "\0", "*", "?", ",", "-", "/", "#", "@", "=", ".", "0", "1", "7", "31", "60", "2100", "2147483647",
        "99999999999999999999999999999999", "sun", "DEC", "h", "ns", "@every ", "TZ=", "Asia/Tokyo", "٣", "İ", "😀", "\ud800",
    ];

    [Fact]
    public void Any_cron_string_gives_a_canonical_spec_or_a_refusal() => ForAnyText("spec.cron_string[0]", text =>
    {
        var canonical = ScheduleSpecs.Canonical(Cron(text));
        Assert.Equal(canonical, ScheduleSpecs.Canonical(canonical));
        Assert.True(new ScheduleTimes(canonical, "").Next(Now) is not { } time || time.Actual > Now);
    });

    [Fact]
    public void Any_workflow_cron_fires_or_is_refused() => ForAnyText("cron_schedule", text =>
    {
        WorkflowCron.Validate(text);
        Assert.Equal(text != "", WorkflowCron.Next(text, Now, Now) > Now);
    });

    private static void ForAnyText(string field, Action<string> check)
    {
        var refused = 0;
        for (var seed = 1u; seed <= Seeds; seed++)
        {
            var text = RandomText(new PCG(1, seed));
            var failure = Record.Exception(() => check(text));
            if (failure is null) continue;
            if (failure is not RefusalException { Code: RefusalCode.InvalidArgument, Message.Length: < 1_500 }
                || !failure.Message.StartsWith(field, StringComparison.Ordinal))
            {
                Assert.Fail($"Seed {seed}: {failure}");
            }

            refused++;
        }

        // The search is worth something only if it meets both outcomes often.
        Assert.InRange(refused, Seeds / 10, Seeds * 9 / 10);
    }

    private static string RandomText(PCG random)
    {
        switch (random.Below(10))
        {
            case 0:
                var alphabet = random.Pick(128, 65_536);
                return string.Concat(Enumerable.Range(0, random.Below(40)).Select(_ => (char)random.Below(alphabet)));
            case 1:
                return string.Concat(Enumerable.Range(0, random.Below(20)).Select(_ => random.Pick(Pieces)));
        }

        var text = random.Pick(Lines);
        for (var edits = random.Below(4); edits > 0; edits--)
        {
            var at = random.Below(text.Length + 1);
            var cut = text.Substring(at, Math.Min(random.Below(3), text.Length - at));
            var piece = random.Pick("", cut, random.Pick(Pieces), random.Pick(Pieces));
            var repeated = string.Concat(Enumerable.Repeat(piece, random.Pick(1, 1, 1, 2, 300, 20_000)));
            text = text.Remove(at, cut.Length).Insert(at, repeated);
        }

        return text;
    }
}
