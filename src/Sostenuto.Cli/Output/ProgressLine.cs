using System.Diagnostics;
using Sostenuto.Engine;

namespace Sostenuto.Cli.Output;

/// <summary>
/// Shows on standard error that long work goes on: as one line that changes on a terminal, and now and then in a log.
/// </summary>
internal sealed class ProgressLine : IDisposable
{
    private const string Erase = "\r\u001b[K";
    private const int LongestLine = 78;

    private static readonly bool IsTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(IsTerminal ? 0.2 : 5);

    private readonly Lock _lock = new();
    private readonly long _began = Stopwatch.GetTimestamp();
    private readonly string _work;
    private readonly Timer _timer;
    private (long Done, long Total) _reached;
    private bool _isShown;
    private bool _isOver;

    public ProgressLine(string work)
    {
        _work = Excerpt.Cut(Printable.Of(work), LongestLine - 30);
        _timer = new(_ => Show(), state: null, Interval, Interval);
    }

    public void Report(long done, long total)
    {
        lock (_lock) _reached = (done, total);
    }

    /// <summary>Keeps what is printed meanwhile from mixing with the line.</summary>
    public void Interrupt(Action print)
    {
        lock (_lock)
        {
            if (_isShown) Console.Error.Write(Erase);
            _isShown = false;
            print();
        }
    }

    public void Dispose()
    {
        Interrupt(() => _isOver = true);
        _timer.Dispose();
    }

    private void Show() => Interrupt(() =>
    {
        if (_isOver) return;
        var share = _reached.Total > 0 ? $" {Math.Min(100 * _reached.Done / _reached.Total, 100)}%," : "";
        var line = $"{_work}:{share} {(int)Stopwatch.GetElapsedTime(_began).TotalSeconds} s";
        Console.Error.Write(IsTerminal ? line : line + Environment.NewLine);
        _isShown = IsTerminal;
    });
}
