namespace Sostenuto.Engine.RateLimits;

internal sealed record RateLimiterOptions
{
    /// <summary>How long a rate holds before it is asked for again. Zero asks at every use.</summary>
    public TimeSpan Ttl { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The bucket holds a second's tokens, but no fewer than this. At a rate of zero it holds none.</summary>
    public int MinimumBurst { get; init; } = 1;

    public TimeProvider Clock { get; init; } = TimeProvider.System;
}
