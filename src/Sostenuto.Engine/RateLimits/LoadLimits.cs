namespace Sostenuto.Engine.RateLimits;

/// <summary>The bounds on the calls that a server has in progress.</summary>
internal sealed record LoadLimits
{
    public int ActiveCalls { get; init; } = 32_000;

    public int WaitingCalls { get; init; } = 400_000;

    public long Bytes { get; init; } = 1024 * 1024 * 1024;

    /// <summary>What one namespace may take of each. Below a half, it cannot by itself make the server shed new work.</summary>
    public double NamespaceShare { get; init; } = 0.25;
}
