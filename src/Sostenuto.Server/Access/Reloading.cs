using Microsoft.Extensions.Logging;
using Sostenuto.Engine;

namespace Sostenuto.Server.Access;

/// <summary>What some files hold, such as a certificate that is renewed. They are looked at only when it is wanted.</summary>
internal sealed class Reloading<T> where T : class
{
    private static readonly TimeSpan Freshness = TimeSpan.FromSeconds(5);

    private readonly Lock _lock = new();
    private readonly string[] _files;
    private readonly Func<T> _load;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private string[] _contents;
    private long _lookedAt;
    private T _value;

    /// <exception cref="StartupException">The first load has failed. After a later one has, the value stays.</exception>
    public Reloading(IEnumerable<string?> files, Func<T> load, TimeProvider clock, ILogger logger)
    {
        (_files, _load, _clock, _logger) = ([.. files.OfType<string>()], load, clock, logger);
        (_contents, _lookedAt) = (Contents(), clock.GetTimestamp());
        _value = load();
    }

    public T Value
    {
        get
        {
            lock (_lock)
            {
                if (_clock.GetElapsedTime(_lookedAt) >= Freshness) Look();
                return _value;
            }
        }
    }

    // By content, because a file that is mounted through links can change and keep its time.
    private string[] Contents() => Array.ConvertAll(_files, file =>
    {
        try
        {
            return TextFiles.Read(file);
        }
        catch (StartupException failure)
        {
            return failure.Message;
        }
    });

    private void Look()
    {
        var before = _contents;
        (_contents, _lookedAt) = (Contents(), _clock.GetTimestamp());
        if (before.SequenceEqual(_contents)) return;
        try
        {
            _value = _load();
            _logger.Reloaded(Printable.Of(_files.Where((_, index) => before[index] != _contents[index]).First()));
        }
        catch (StartupException failure)
        {
            _logger.NotReloaded(Printable.Of(failure.Message));
        }
    }
}
