namespace Sostenuto.Engine.RateLimits;

/// <summary>The rate and the load of the server, or of one namespace.</summary>
internal sealed record Stage(string Name, ResourceExhaustedScope Scope, DynamicRateLimiter Limiter, Load Load)
{
    public static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan LongestCredit = TimeSpan.FromSeconds(3);

    public RefusalException? Enter(Footprint call, Urgency urgency, LoadLimits limits, double share)
    {
        if (Load.TryEnter(call, urgency, limits, share) is not { } excess) return null;
        var cause = Scope == ResourceExhaustedScope.System
            ? ResourceExhaustedCause.SystemOverloaded
            : ResourceExhaustedCause.ConcurrentLimit;
        return RefusalException.Exhausted(cause, $"{Name} is overloaded: it has {excess}.", Scope);
    }

    /// <summary>
    /// An urgent call claims a token that is yet to come, and new work finds none until then. One that finishes work does not
    /// even wait for it, because a heartbeat that is late is as bad as one that is refused.
    /// </summary>
    public ValueTask<bool> PassAsync(Urgency urgency, TimeSpan untilDeadline, CancellationToken patience) => urgency switch
    {
        Urgency.NewWork => new(Limiter.TryAcquire()),
        Urgency.Ongoing => Limiter.WaitAsync(untilDeadline < LongestWait ? untilDeadline : LongestWait, patience),
        _ => new(Limiter.TryBorrow(LongestCredit)),
    };

    public RefusalException OverRate() => RefusalException.Exhausted(
        ResourceExhaustedCause.RpsLimit, $"{Name} is over its rate limit of {Limiter.CurrentRate()} calls a second.", Scope);
}
