using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>A time that a spec names, and the same with its jitter added.</summary>
internal readonly record struct ScheduledTime(long Nominal, long Actual);

/// <summary>The times of a spec that came from <see cref="ScheduleSpecs.Canonical"/>. For one thread at a time.</summary>
internal sealed class ScheduleTimes
{
    /// <summary>Schedules end with the last year that a calendar can name.</summary>
    public static readonly long LastSecond =
        new DateTimeOffset(CalendarField.Year.Most, 12, 31, 23, 59, 59, TimeSpan.Zero).ToUnixTimeSeconds();

    private readonly TimeSearch _times;
    private readonly TimeSearch _timesBeforeExclusion;
    private readonly long _startSecond;
    private readonly long _endSecond;
    private readonly long _jitterMilliseconds;
    private readonly string _jitterSeed;

    public ScheduleTimes(ScheduleSpec canonical, string jitterSeed)
    {
        ITimePattern[] patterns =
        [
            .. CalendarPattern.Merged(canonical.StructuredCalendar),
            .. canonical.Interval.Select(interval => new IntervalPattern(interval)),
        ];
        var zone = IZone.Of(canonical);
        _times = new(patterns, new(CalendarPattern.Merged(canonical.ExcludeStructuredCalendar)), zone);
        _timesBeforeExclusion = new(patterns, new([]), zone);

        // The epoch itself would read as no time at all.
        _startSecond = Math.Max(canonical.StartTime is { } start ? start.Seconds + Math.Sign(start.Nanos) : 0, 1);
        _endSecond = Math.Min(canonical.EndTime?.Seconds ?? LastSecond, LastSecond);
        _jitterMilliseconds = Micros.Of(canonical.Jitter) / Micros.Millisecond;
        _jitterSeed = jitterSeed;
    }

    private long JitterSeconds => (_jitterMilliseconds + 999) / 1_000;

    /// <summary>The first time whose <see cref="ScheduledTime.Actual"/> is later than <paramref name="after"/>.</summary>
    public ScheduledTime? Next(long after)
    {
        var second = after / Micros.Second;

        // Jitter never reaches the following time, so of the times already passed only the last can still be to come.
        if (_times.Last(Math.Max(second + 1 - JitterSeconds, _startSecond), Math.Min(second, _endSecond)) is { } passed
            && Jittered(passed) is var delayed && delayed.Actual > after)
        {
            return delayed;
        }

        return _times.First(Math.Max(second + 1, _startSecond), _endSecond) is { } next ? Jittered(next) : null;
    }

    private ScheduledTime Jittered(long second)
    {
        var nominal = second * Micros.Second;
        if (_jitterMilliseconds == 0) return new(nominal, nominal);

        // The following time counts even if it is excluded, or jitter would carry an action deep into the exclusion.
        var following = _timesBeforeExclusion.First(second + 1, second + JitterSeconds);
        var room = following is { } limit ? Math.Min((limit - second) * 1_000, _jitterMilliseconds) : _jitterMilliseconds;
        return new(nominal, nominal + ((long)(Hash(second) % (ulong)room) * Micros.Millisecond));
    }

    // Every node and every later version must agree on this, or an action could be taken twice or missed.
    private ulong Hash(long second) => BinaryPrimitives.ReadUInt64BigEndian(
        SHA256.HashData(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{second} {_jitterSeed}"))));
}
