namespace Sostenuto.Engine.RateLimits;

/// <summary>A call's place in the load of the server and of its namespace, or the reason why it has none.</summary>
internal readonly struct Seat(Footprint call, Load? server, Load? space) : IDisposable
{
    public Seat(RefusalException refusal)
        : this(default, null, null) => Refusal = refusal;

    /// <summary>Not thrown: under a flood, unwinding would be most of what the server does.</summary>
    public RefusalException? Refusal { get; }

    public void Dispose()
    {
        server?.Leave(call);
        space?.Leave(call);
    }
}
