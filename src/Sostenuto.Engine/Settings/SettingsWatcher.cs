using Microsoft.Extensions.Logging;

namespace Sostenuto.Engine.Settings;

/// <summary>
/// Keeps the live settings true to their file. It reads the file on a timer, because notices of change do not come from network
/// file systems, nor when a link on the way to the file is swapped, as Kubernetes does.
/// </summary>
internal sealed class SettingsWatcher
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    // An editor empties the file before it writes it, and for that moment there would be no limits.
    private static readonly TimeSpan Settling = TimeSpan.FromMilliseconds(100);

    // A script that writes into the file empties it before it has anything to say.
    private static readonly TimeSpan SettlingWhenEmpty = TimeSpan.FromSeconds(3);

    private readonly LiveSettings _settings;
    private readonly ILogger _logger;
    private SettingsFile _known;

    /// <exception cref="StartupException">The file is broken, and there are no earlier settings to keep.</exception>
    public SettingsWatcher(string path, LiveSettings settings, ILogger logger)
    {
        (_settings, _logger, _known) = (settings, logger, SettingsFile.Read(path));
        Apply(_known.Parse());
    }

    public async Task RunAsync(TimeProvider clock, CancellationToken stop)
    {
        for (var seen = _known; ;)
        {
            var pause = seen == _known ? Interval : seen is { Text: "", Fault: null } ? SettlingWhenEmpty : Settling;
            await Task.Delay(pause, clock, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (stop.IsCancellationRequested) return;
            (var before, seen) = (seen, SettingsFile.Read(_known.Path));
            if (seen == before && seen != _known) Reload(seen);
        }
    }

    private void Reload(SettingsFile file)
    {
        _known = file;
        try
        {
            var given = file.Parse();
            Apply(given);
            var path = Printable.Of(file.Path);
            _logger.SettingsReloaded(path, given.Values.Count);
        }
        catch (Exception failure)
        {
            // Whatever is wrong with this text, the next must still be read.
            _logger.SettingsBroken(Printable.Of(failure.Message));
        }
    }

    private void Apply(GivenSettings given)
    {
        _settings.ReplaceFileValues(given.Values);
        foreach (var warning in given.Warnings.Select(Printable.Of)) _logger.Warn(warning);
    }
}
