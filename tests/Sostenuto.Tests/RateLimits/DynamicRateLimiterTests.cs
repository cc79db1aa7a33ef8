using Microsoft.Extensions.Time.Testing;
using Sostenuto.Engine.RateLimits;

namespace Sostenuto.Tests.RateLimits;

public sealed class DynamicRateLimiterTests
{
    private const int Threads = 8;

    private readonly FakeTimeProvider _clock = new();
    private double _rate;
    private int _reads;

    private DynamicRateLimiter Limiter(double rate, double ttlSeconds = 5, int minimumBurst = 1)
    {
        _rate = rate;
        return new(
            () =>
            {
                Interlocked.Increment(ref _reads);
                return _rate;
            },
            new() { Clock = _clock, Ttl = Seconds(ttlSeconds), MinimumBurst = minimumBurst });
    }

    private static int Drain(DynamicRateLimiter limiter, int tries = 10_000) =>
        Enumerable.Range(0, tries).Count(_ => limiter.TryAcquire());

    /// <summary>Runs the work on threads of their own, which set off together.</summary>
    private static async Task<int> RaceAsync(Func<int> work)
    {
        using var start = new Barrier(Threads);
        return (await Task.WhenAll(Enumerable.Range(0, Threads).Select(_ => OnOwnThread(() =>
        {
            start.SignalAndWait();
            return work();
        })))).Sum();
    }

    private static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    [Theory]
    [InlineData(100, 1, 100)]
    [InlineData(2.5, 1, 3)]
    [InlineData(0.1, 1, 1)]
    [InlineData(3, 20, 20)]
    [InlineData(0, 20, 0)]
    [InlineData(-1, 1, 0)]
    [InlineData(double.NaN, 1, 0)]
    public void It_begins_full_and_never_holds_more_than_its_burst(double rate, int minimumBurst, int burst)
    {
        var limiter = Limiter(rate, minimumBurst: minimumBurst);
        Assert.Equal(burst, Drain(limiter));
        _clock.Advance(TimeSpan.FromDays(1));
        limiter.Refund();
        Assert.Equal(burst, Drain(limiter));
    }

    [Fact]
    public void After_the_burst_it_allows_its_rate()
    {
        var (limiter, allowed) = (Limiter(33.3), 0);
        Drain(limiter);
        for (var i = 0; i < 10_000; i++)
        {
            _clock.Advance(Seconds(0.01));
            allowed += Drain(limiter, tries: 3);
        }

        Assert.InRange(allowed, 3_329, 3_330);
    }

    [Theory]
    [InlineData(10, 50)]
    [InlineData(50, 10)]
    [InlineData(10, 0)]
    [InlineData(0, 10)]
    [InlineData(double.PositiveInfinity, 10)]
    [InlineData(10, double.PositiveInfinity)]
    public void A_change_either_way_waits_for_the_ttl(double before, double after)
    {
        var limiter = Limiter(before);
        _rate = after;
        _clock.Advance(Seconds(4.999));
        Assert.Equal((Math.Min(before, 10_000), 1), (Drain(limiter), _reads));

        _clock.Advance(Seconds(0.001));
        limiter.TryAcquire();
        Assert.Equal((after, 2), (limiter.Rate, _reads));
        _clock.Advance(Seconds(1));
        Assert.Equal((Math.Min(after, 10_000), 2), (Drain(limiter), _reads));
    }

    [Fact]
    public void A_block_that_was_lifted_while_nobody_called_does_not_refuse_the_first_caller()
    {
        var limiter = Limiter(0);
        _rate = 100;
        _clock.Advance(Seconds(9));
        Assert.Equal(100, Drain(limiter));
    }

    [Fact]
    public void A_ttl_of_zero_reads_the_rate_at_every_use()
    {
        var limiter = Limiter(100, ttlSeconds: 0);
        _rate = 2;
        Assert.Equal((2, 11), (Drain(limiter, tries: 10), _reads));
    }

    [ServerFact]
    public async Task Waiters_are_served_in_order_and_ahead_of_those_who_do_not_wait()
    {
        var limiter = Limiter(1);
        Assert.True(await limiter.WaitAsync(TimeSpan.Zero));
        var (first, second) = (limiter.WaitAsync(Seconds(2)).AsTask(), limiter.WaitAsync(Seconds(2)).AsTask());

        _clock.Advance(Seconds(0.999));
        Assert.False(first.IsCompleted);
        _clock.Advance(Seconds(0.001));
        Assert.Equal((true, false, false), (await first, second.IsCompleted, limiter.TryAcquire()));
        _clock.Advance(Seconds(1));
        Assert.Equal((true, false, Seconds(1)), (await second, limiter.TryAcquire(), limiter.UntilToken()));
    }

    [ServerTheory]
    [InlineData(1, 0.999)]
    [InlineData(0, 1e9)]
    public async Task A_wait_that_cannot_meet_its_deadline_fails_at_once_and_spends_nothing(double rate, double deadlineSeconds)
    {
        var limiter = Limiter(rate);
        Drain(limiter);
        Assert.False(await limiter.WaitAsync(Seconds(deadlineSeconds)));
        _clock.Advance(Seconds(1));
        Assert.Equal(rate, Drain(limiter));
    }

    [ServerFact]
    public async Task A_wait_that_is_cancelled_gives_its_token_back()
    {
        var limiter = Limiter(1);
        Drain(limiter);
        using var cancellation = new CancellationTokenSource();
        var wait = limiter.WaitAsync(Seconds(5), cancellation.Token);
        await cancellation.CancelAsync();
        Assert.Equal((false, Seconds(1)), (await wait, limiter.UntilToken()));
    }

    [Fact]
    public void Tokens_that_were_promised_at_a_high_rate_do_not_block_a_low_one_for_longer()
    {
        var limiter = Limiter(1_000, ttlSeconds: 0);
        for (var i = 0; i < 3_000; i++) _ = limiter.WaitAsync(Seconds(5)).AsTask();
        _rate = 1;
        Assert.Equal(Seconds(3), limiter.UntilToken());
    }

    [ServerFact]
    public async Task Concurrent_callers_get_exactly_the_tokens_and_read_the_rate_once_for_each_ttl()
    {
        var limiter = Limiter(20_000);
        for (var round = 1; round <= 20; round++)
        {
            Assert.Equal(20_000, await RaceAsync(() => Drain(limiter, tries: 5_000)));
            Assert.Equal(round, _reads);
            _clock.Advance(Seconds(5));
        }
    }

    [ServerFact]
    public async Task While_one_caller_reads_a_slow_rate_the_others_go_on_at_the_old_one()
    {
        using var entered = new SemaphoreSlim(0);
        using var release = new ManualResetEventSlim();
        var limiter = new DynamicRateLimiter(
            () =>
            {
                if (Interlocked.Increment(ref _reads) == 1) return 100;
                entered.Release();
                release.Wait();
                return 0;
            },
            new() { Clock = _clock });
        _clock.Advance(Seconds(5));

        var reader = OnOwnThread(limiter.TryAcquire);
        await entered.WaitAsync();
        Assert.Equal(100, await RaceAsync(() => Drain(limiter, tries: 50)));
        release.Set();
        Assert.Equal((false, 2), (await reader, _reads));
    }
}
