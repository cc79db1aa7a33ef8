using Sostenuto.Core.Time;

namespace Sostenuto.Core.Retries;

/// <summary>The values for the fields that a retry policy leaves unset.</summary>
internal sealed record RetryDefaults
{
    /// <summary>Temporal's defaults, which hold unless a namespace's settings give others.</summary>
    public static readonly RetryDefaults Standard = new();

    public long InitialIntervalMicros { get; init; } = Micros.Second;

    /// <summary>The maximum interval as a whole multiple of the initial one, as in Temporal. Zero is no maximum.</summary>
    public double MaximumIntervalCoefficient { get; init; } = 100;

    public double BackoffCoefficient { get; init; } = 2;

    /// <summary>Zero is no limit.</summary>
    public int MaximumAttempts { get; init; }

    public long MaximumIntervalFor(long initialMicros) => MaximumIntervalCoefficient < 1
        ? Micros.Longest
        : (long)Math.Min(initialMicros * Math.Floor(MaximumIntervalCoefficient), Micros.Longest);
}
