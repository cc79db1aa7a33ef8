using System.Globalization;

namespace Sostenuto.Core.Time;

/// <summary>
/// State keeps durations as microseconds and instants as microseconds since the Unix epoch.
/// Zero means "not set".
/// </summary>
internal static class Micros
{
    public const long Millisecond = 1_000;
    public const long Second = 1_000 * Millisecond;
    public const long Minute = 60 * Second;
    public const long Hour = 60 * Minute;
    public const long Day = 24 * Hour;

    /// <summary>Longer durations are cut to this, so that no sum of them overflows a timestamp.</summary>
    public const long Longest = 36_500 * Day;

    public const long Never = long.MaxValue;

    /// <summary>Rounds up, so that nothing fires early and a positive duration never reads as unset.</summary>
    public static long Of(Duration? duration) => duration is null
        ? 0
        : Math.Min((Math.Clamp(duration.Seconds, 0, Longest / Second) * Second) + ((duration.Nanos + 999L) / 1_000), Longest);

    public static long Of(Timestamp? instant) => instant is null ? 0 : (instant.Seconds * Second) + (instant.Nanos / 1_000);

    public static long Of(DateTimeOffset instant) => (instant - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    public static Duration ToDuration(long micros) => new() { Seconds = micros / Second, Nanos = (int)(micros % Second) * 1_000 };

    public static Timestamp? ToTimestamp(long micros) =>
        micros == 0 ? null : new() { Seconds = micros / Second, Nanos = (int)(micros % Second) * 1_000 };

    /// <summary>In RFC 3339, to the second.</summary>
    public static string ToText(long instant) =>
        DateTime.UnixEpoch.AddSeconds(instant / Second).ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    /// <summary>The lesser of two values, of which either may be unset.</summary>
    public static long Least(long first, long second) => first == 0 || (second != 0 && second < first) ? second : first;

    /// <summary>When a timeout that began at <paramref name="start"/> ends; unset if the timeout is.</summary>
    public static long After(long start, long timeout) => timeout == 0 ? 0 : start + timeout;
}
