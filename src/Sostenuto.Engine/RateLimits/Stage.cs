namespace Sostenuto.Engine.RateLimits;

/// <summary>The load of the server, or of one namespace.</summary>
internal sealed record Stage(string Name, ResourceExhaustedScope Scope, Load Load)
{
    public RefusalException? Enter(Footprint call, Urgency urgency, LoadLimits limits, double share)
    {
        if (Load.TryEnter(call, urgency, limits, share) is not { } excess) return null;
        var cause = Scope == ResourceExhaustedScope.System
            ? ResourceExhaustedCause.SystemOverloaded
            : ResourceExhaustedCause.ConcurrentLimit;
        return RefusalException.Exhausted(cause, $"{Name} is overloaded: it has {excess}.", Scope);
    }
}
