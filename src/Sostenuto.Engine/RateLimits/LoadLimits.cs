namespace Sostenuto.Engine.RateLimits;

/// <summary>The bounds on the calls that a server has in progress.</summary>
internal sealed record LoadLimits
{
    public int ActiveCalls { get; init; } = 16_000;

    public int WaitingCalls { get; init; } = 200_000;

    public int Bytes { get; init; } = 1024 * 1024 * 1024;

    /// <summary>How much of each of these one namespace may take.</summary>
    public double NamespaceShare { get; init; } = 0.5;
}
