using System.Collections.Concurrent;
using Microsoft.Extensions.Time.Testing;
using Sostenuto.Core.Time;
using Sostenuto.Engine.RetryBudgets;

namespace Sostenuto.Tests.Retries;

public sealed class RetryLineTests
{
    private readonly FakeTimeProvider _clock = new();
    private readonly ConcurrentQueue<long> _admitted = new();

    private static WaitingRetry Retry(long number) => new("workflow", Guid.Empty, number);

    private RetryLine Line(double floor) => new(
        () => floor,
        retry =>
        {
            _admitted.Enqueue(retry.ScheduledEventId);
            return Task.FromResult(true);
        },
        _clock);

    [Theory]
    [InlineData(9, 3)]
    [InlineData(10, 1)]
    [InlineData(100_000, 0)]
    public void Credit_lapses_after_ten_seconds(int seconds, int left)
    {
        var credit = new RetryCredit(_clock);
        for (var i = 0; i < 30; i++) credit.Earn(0.1);
        _clock.Advance(Seconds(1));
        credit.Earn(1);
        Assert.True(credit.TrySpend());

        _clock.Advance(Seconds(seconds - 1));
        Assert.Equal(left, Enumerable.Range(0, 10).Count(_ => credit.TrySpend()));
    }

    [ServerFact]
    public async Task A_retry_that_asks_again_keeps_its_place()
    {
        using var line = Line(floor: 0.5);
        long?[] waits = [null, 3 * Micros.Second, 5 * Micros.Second, 3 * Micros.Second];
        Assert.Equal(waits, [line.Ask(Retry(0)), line.Ask(Retry(1)), line.Ask(Retry(2)), line.Ask(Retry(1))]);

        for (var turn = 1; turn <= 2; turn++)
        {
            _clock.Advance(Seconds(2));
            await UntilAsync(() => _admitted.Count == turn);
        }

        Assert.Equal([1, 2], _admitted);
    }

    [ServerFact]
    public async Task A_full_line_leaves_further_retries_to_ask_again_within_five_minutes()
    {
        using var line = Line(floor: 1);
        Assert.Equal(5 * Micros.Minute, Enumerable.Range(0, 10_500).Max(number => line.Ask(Retry(number))));

        line.Earn(20_000);
        await UntilAsync(() => _admitted.Count >= 10_000);
        Assert.Null(line.Ask(Retry(10_400)));
        Assert.Equal(10_000, _admitted.Max());
    }
}
