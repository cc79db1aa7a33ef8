namespace Sostenuto.Engine.RateLimits;

internal sealed record RateLimiterOptions
{
    /// <summary>How long a rate holds before it is asked for again. Zero asks at every use.</summary>
    public TimeSpan Ttl { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How many seconds' worth of tokens the bucket holds. It is read whenever the rate is.</summary>
    public Func<double> BurstRatio { get; init; } = () => 1;

    /// <summary>The bucket holds no fewer tokens than this, except that at a rate of zero it holds none.</summary>
    public int MinimumBurst { get; init; } = 1;

    public TimeProvider Clock { get; init; } = TimeProvider.System;
}
