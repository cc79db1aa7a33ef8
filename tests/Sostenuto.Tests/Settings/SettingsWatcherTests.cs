using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;
using Sostenuto.Engine.RateLimits;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Tests.Settings;

public sealed class SettingsWatcherTests : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private readonly SteppedClock _clock = new();
    private readonly RecordedLog _log = new();
    private readonly LiveSettings _settings = new(new(), []);
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _watching;

    public SettingsWatcherTests()
    {
        File.WriteAllText(Path, "frontend.rps: 1");
        _watching = new SettingsWatcher(Path, _settings, _log).RunAsync(_clock, _stop.Token);
    }

    private string Path => _folder.File("settings.yaml");

    private double Rate => _settings.Server.ServerRates[RateClass.General].Rate;

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _watching;
        _stop.Dispose();
        _folder.Dispose();
    }

    private async Task SaveAsync(string text, int looks = 2)
    {
        if (text is null) File.Delete(Path);
        else await File.WriteAllTextAsync(Path, text);
        for (var i = 0; i < looks; i++) await _clock.RunNextTimerAsync();
    }

    [ServerFact]
    public async Task An_edit_holds_within_a_second_and_a_key_that_is_removed_has_its_default_again()
    {
        var began = _clock.GetUtcNow();
        await SaveAsync("frontend.rps: 2");
        Assert.Equal(2, Rate);
        Assert.InRange(_clock.GetUtcNow() - began, TimeSpan.Zero, Seconds(1));

        await SaveAsync("\"frontend.rsp\\e[2J\": 3");
        Assert.Equal(double.PositiveInfinity, Rate);
        Assert.Contains(
            _log.Lines, line => line.Level == LogLevel.Warning && line.Text.Contains(@"frontend.rsp\u001b[2J is not"));
    }

    [ServerFact]
    public async Task A_broken_or_missing_file_keeps_the_last_good_settings_and_is_logged_once()
    {
        await SaveAsync("frontend.rps: 2\nfrontend.namespaceRPS: lots", looks: 5);
        await SaveAsync(null, looks: 5);
        Assert.Equal(1, Rate);
        Assert.Collection(
            _log.Lines.Where(line => line.Level == LogLevel.Error),
            line => Assert.Contains("settings.yaml, line 2: frontend.namespaceRPS must be a number", line.Text),
            line => Assert.Contains("It does not exist.", line.Text));

        await SaveAsync("frontend.rps: 3");
        Assert.Equal(3, Rate);
    }

    [ServerFact]
    public async Task A_file_that_is_caught_half_written_is_not_applied()
    {
        var seen = new List<double>();
        _settings.Changed += () => seen.Add(Rate);
        await SaveAsync("", looks: 1);
        await SaveAsync("frontend.rps: 5", looks: 1);
        await SaveAsync("frontend.rps: 500");
        Assert.Equal([500], seen);

        var began = _clock.GetUtcNow();
        await SaveAsync("");
        Assert.Equal((double.PositiveInfinity, Seconds(3.5)), (Rate, _clock.GetUtcNow() - began));
    }

    /// <summary>Runs a loop that sleeps, one round at a time.</summary>
    private sealed class SteppedClock : FakeTimeProvider
    {
        private TaskCompletionSource<TimeSpan> _sleep = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            _sleep.SetResult(dueTime);
            return timer;
        }

        public async Task RunNextTimerAsync()
        {
            var dueTime = await _sleep.Task;
            _sleep = new(TaskCreationOptions.RunContinuationsAsynchronously);
            Advance(dueTime);
            await _sleep.Task;
        }
    }
}
