using Sostenuto.Core.Requests;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>What the durations in a spec may be.</summary>
internal static class Intervals
{
    /// <summary>Returns a copy.</summary>
    public static IntervalSpec Checked(IntervalSpec spec, string path)
    {
        var interval = Checked(spec.Interval, $"{path}.interval");
        var phase = Checked(spec.Phase, $"{path}.phase");
        if (interval is not { Seconds: > 0 }) throw RefusalException.Invalid($"{path}.interval must be at least one second.");
        if (phase?.CompareTo(interval) >= 0) throw RefusalException.Invalid($"{path}.phase must be less than the interval.");
        return new() { Interval = interval, Phase = phase };
    }

    /// <summary>Returns a copy.</summary>
    public static Duration? Checked(Duration? duration, string path)
    {
        Require.NotNegative(duration, path);
        return duration?.Seconds > Micros.Longest / Micros.Second
            ? throw RefusalException.Invalid($"{path} cannot be longer than 100 years.")
            : duration?.Clone();
    }
}
