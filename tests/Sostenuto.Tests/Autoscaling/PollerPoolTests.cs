using Sostenuto.Core.Time;
using Sostenuto.Engine.Autoscaling;

namespace Sostenuto.Tests.Autoscaling;

public sealed class PollerPoolTests
{
    private readonly PollerPool _pool = new(createdAt: 0);
    private AutoscalerSettings _settings = new() { Samples = 4 };
    private long _now = Micros.Day;

    /// <summary>Opens polls together, and gives each a task after the wait. Returns the decisions that they carry.</summary>
    private List<int> Wave(int polls, double waitMilliseconds, int? reported = null, bool throttled = false)
    {
        var arrivedAt = _now;
        for (var i = 0; i < polls; i++) _pool.Arrive(reported ?? polls, arrivedAt);
        _now += (long)(waitMilliseconds * Micros.Millisecond);
        var changes = Enumerable.Range(0, polls).Select(_ => _pool.LeaveWithTask(arrivedAt, _now, throttled, _settings));
        return [.. changes.Where(change => change != 0)];
    }

    [Theory]
    [InlineData(0, 42)]
    [InlineData(4, 16)]
    [InlineData(16, 10)]
    [InlineData(256, 10)]
    [InlineData(1_000, 8)]
    [InlineData(60_000, 5)]
    public void Ten_pollers_become_what_cadences_formula_says_on_one_reply(double waitMilliseconds, int quota)
    {
        Assert.Equal(quota == 10 ? [] : [quota - 10], Wave(10, waitMilliseconds));
        Assert.Equal(quota, _pool.Quota);
    }

    [Fact]
    public void One_long_wait_does_not_outweigh_many_instant_ones()
    {
        _settings = new() { Samples = 10 };
        Wave(1, 50_000, reported: 10);
        Assert.Equal([7], Wave(9, 0, reported: 10));
    }

    [Fact]
    public void The_target_the_dead_band_and_the_bounds_are_settings()
    {
        _settings =
            _settings with { TargetWaitMicros = 0, DeadBandMicros = 2 * Micros.Millisecond, FewestPollers = 7, MostPollers = 12 };
        Assert.Empty(Wave(10, 2));
        _now += Micros.Second;
        _settings = _settings with { Samples = 1 };
        Assert.Equal([-3], Wave(10, 100));
        _now += Micros.Second;
        _settings = _settings with { TargetWaitMicros = Micros.Second };
        Assert.Equal([5], Wave(7, 0));
    }

    [Fact]
    public void After_advice_that_was_followed_it_waits_out_the_cooldown()
    {
        Assert.Equal([13], Wave(4, 0));
        _now += Micros.Second - 1;
        Assert.Empty(Wave(17, 0));
        _now++;
        Assert.Equal([54], Wave(17, 0));
    }

    [Fact]
    public void Advice_that_was_dropped_is_repeated_soon_and_never_adds_up_but_a_fixed_pool_is_soon_left_alone()
    {
        var seconds = new List<int>();
        for (var i = 0; i < 1_000; i++, _now += 10 * Micros.Millisecond)
        {
            if (Wave(4, 0) is not [var change]) continue;
            Assert.Equal(13, change);
            seconds.Add(i / 100);
        }

        Assert.Equal((5, 1), (seconds.Count(second => second == 0), seconds.Count(second => second == 9)));
    }

    [Fact]
    public void An_sdk_that_reports_no_target_is_judged_by_its_open_polls() => Assert.Equal([19], Wave(6, 0, reported: 0));

    [Fact]
    public void A_worker_that_does_not_use_its_pollers_gets_no_more() => Assert.Empty(Wave(4, 0, reported: 20));

    [Theory]
    [InlineData(0)]
    [InlineData(5_000)]
    public void It_holds_while_the_queue_is_throttled(double waitMilliseconds)
    {
        Assert.Empty(Wave(10, waitMilliseconds, throttled: true));
        Assert.Equal(10, _pool.Quota);
    }

    [Theory]
    [InlineData(2, 1_000)]
    [InlineData(100, 50)]
    [InlineData(100, 2)]
    public void Under_a_steady_load_it_moves_one_way_and_then_stays(int pollers, double tasksPerSecond)
    {
        var (changes, end) = (new List<(long At, int Change)>(), _now + (10 * Micros.Minute));
        while (_now < end)
        {
            // Polls are served in turn, so each waits for as many tasks as there are pollers.
            foreach (var change in Wave(pollers, 1_000 * pollers / tasksPerSecond))
            {
                changes.Add((_now, change));
                pollers += change;
            }
        }

        Assert.Single(changes.Select(change => Math.Sign(change.Change)).Distinct());
        Assert.InRange(changes[^1].At, 0, end - (5 * Micros.Minute));
        Assert.InRange(pollers, Math.Max(2, tasksPerSecond * 0.014), Math.Max(3, tasksPerSecond * 0.35));
    }
}
