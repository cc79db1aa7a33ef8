using System.Globalization;

namespace Sostenuto.Web.Timelines;

/// <summary>Rows of bars between two instants. <see cref="Now"/> is zero unless the picture reaches the present.</summary>
public sealed record Timeline(IReadOnlyList<Lane> Lanes, long Start, long End, long Now, string Note)
{
    // In percent: the briefest thing must still be seen.
    private const double Narrowest = 0.5;

    public string X(long instant) => Percent(Place(instant));

    public (string X, string Width) Box(Bar bar)
    {
        var left = Math.Min(Place(bar.From), 100 - Narrowest);
        return (Percent(left), Percent(Math.Max(Place(bar.To) - left, Narrowest)));
    }

    /// <summary>Round lengths of time from the start.</summary>
    public IEnumerable<long> Ticks()
    {
        long[] units = [Micros.Millisecond, Micros.Second, Micros.Minute, Micros.Hour, Micros.Day];
        int[] multiples = [1, 2, 5, 10, 20, 30, 50, 100, 200, 500, 1_000, 1_000_000];
        var least = Math.Max((End - Start) / 5, Micros.Millisecond);
        var unit = units.Last(candidate => candidate <= least);
        var step = multiples.Select(multiple => multiple * unit).Concat(units).Where(round => round >= least).Min();
        for (var offset = 0L; offset < (End - Start) * 0.92; offset += step) yield return offset;
    }

    private static string Percent(double share) => string.Create(CultureInfo.InvariantCulture, $"{share:0.##}%");

    private double Place(long instant) => Math.Clamp(100.0 * (instant - Start) / Math.Max(End - Start, 1), 0, 100);
}

/// <summary>One activity, timer or child, or all the signals of one name.</summary>
public sealed class Lane(string kind, string name, long eventId)
{
    public string Kind => kind;

    public string Name => name;

    /// <summary>The event that begins it. Zero if that is not known.</summary>
    public long EventId => eventId;

    public List<Bar> Bars { get; } = [];

    public string Outcome { get; set; } = "";

    public Temporalio.Api.Common.V1.WorkflowExecution? Child { get; set; }
}

/// <summary>The style is a class of the style sheet.</summary>
public sealed record Bar(long From, long To, string Style, string Title);
