using Sostenuto.Core.Requests;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>What the durations in a spec may be.</summary>
internal static class Intervals
{
    /// <summary>The most that a protobuf duration may hold, which is 10,000 years.</summary>
    private const long LongestSeconds = 315_576_000_000;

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
        return duration?.Seconds > LongestSeconds
            ? throw RefusalException.Invalid($"{path} cannot be longer than 10,000 years.")
            : duration?.Clone();
    }
}
