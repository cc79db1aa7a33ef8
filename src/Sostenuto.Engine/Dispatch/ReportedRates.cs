namespace Sostenuto.Engine.Dispatch;

/// <summary>
/// The rate that a queue's workers ask for: the lowest of the last minute, or else the latest. While old and new workers disagree
/// during a deploy, it therefore does not swing between them. Not thread-safe.
/// </summary>
internal sealed class ReportedRates(TimeProvider clock, Func<double?> lowestOfOpenPolls)
{
    private const int MostRemembered = 16;
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(60);

    // Each is higher and later than the one before: a report makes every earlier one that is not lower irrelevant.
    private readonly List<(double Rate, long ReportedAt)> _reports = [];

    public double Current => Lowest()?.Rate ?? double.PositiveInfinity;

    /// <summary>
    /// How long the current limit holds at least. Null if there is none, or if it lasts only for want of a report.
    /// </summary>
    public TimeSpan? UntilLapse =>
        Lowest() is { Rate: < double.PositiveInfinity } lowest && TimeLeft(lowest.ReportedAt) is { Ticks: > 0 } left
            ? left : null;

    public void Report(double rate)
    {
        while (_reports is [.., var last] && (last.Rate >= rate || _reports.Count == MostRemembered))
        {
            _reports.RemoveAt(_reports.Count - 1);
        }

        _reports.Add((rate, clock.GetTimestamp()));
    }

    private TimeSpan TimeLeft(long reportedAt) => Memory - clock.GetElapsedTime(reportedAt);

    private (double Rate, long ReportedAt)? Lowest()
    {
        while (_reports is [var lowest, ..])
        {
            if (TimeLeft(lowest.ReportedAt) > TimeSpan.Zero) return lowest;
            // A poll stands for its rate for as long as it is open, which may be as long as a rate is remembered.
            var open = lowestOfOpenPolls();
            if (open is null && _reports.Count == 1) return lowest;
            _reports.RemoveAt(0);
            if (open is { } rate) Report(rate);
        }

        return null;
    }
}
