namespace Sostenuto;

/// <summary>How a <see cref="SostenutoTestServer"/> runs.</summary>
public sealed class SostenutoTestServerOptions
{
    /// <summary>
    /// Whether the clock jumps over the time in which nothing happens. It does so during
    /// <see cref="SostenutoTestServer.DelayAsync"/>, and while the result is awaited of a workflow that
    /// <see cref="SostenutoTestServer.Client"/> started.
    /// </summary>
    public bool TimeSkipping { get; set; }
}
