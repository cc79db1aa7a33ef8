using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Engine.RateLimits;

/// <summary>This node's state of one rate: that of a class of calls, to the server or to one namespace.</summary>
internal sealed class RateBucket
{
    public static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan LongestCredit = TimeSpan.FromSeconds(3);

    private readonly string? _namespaceName;
    private readonly Func<RateLimit> _limit;
    private readonly Lazy<DynamicRateLimiter> _ownPart;
    private long _refusedUntilTicks;

    public RateBucket(Namespace? space, RateClass calls, Func<RateLimit> limit, Router router, TimeProvider clock)
    {
        (_namespaceName, Calls, _limit) = (space?.Name, calls, limit);
        NamespaceId = $"{space?.Id ?? Guid.Empty}";
        var options = new RateLimiterOptions { Clock = clock, BurstRatio = () => limit().BurstRatio };
        Whole = new(() => limit().InForce, options);
        _ownPart = new(() => new(() => limit().InForce / router.NodeCount, options));
    }

    /// <summary>All zeros for a rate of the server. The node that owns this key keeps the bucket for the cluster.</summary>
    public string NamespaceId { get; }

    public RateClass Calls { get; }

    public RateLimit Limit => _limit();

    /// <summary>Whether the rate holds for all nodes together. Only the server's plain rates hold for each node.</summary>
    public bool IsShared =>
        Limit is var limit && double.IsFinite(limit.InForce) && (_namespaceName is not null || limit.GlobalRate > 0);

    /// <summary>Has the whole rate. It is used if the rate is not shared, or if this node keeps the bucket.</summary>
    public DynamicRateLimiter Whole { get; }

    /// <summary>Has an equal part of a shared rate, for when the node that keeps the bucket does not answer.</summary>
    public DynamicRateLimiter OwnPart => _ownPart.Value;

    /// <summary>Until when the node that keeps the bucket has said that it has no token for new work.</summary>
    public long RefusedUntilTicks
    {
        get => Volatile.Read(ref _refusedUntilTicks);
        set => Volatile.Write(ref _refusedUntilTicks, value);
    }

    /// <summary>
    /// An urgent call claims a token that is yet to come, and new work finds none until then. One that finishes work does not
    /// even wait for it, because a heartbeat that is late is as bad as one that is refused.
    /// </summary>
    public static ValueTask<bool> TakeAsync(
        DynamicRateLimiter limiter, Urgency urgency, TimeSpan untilDeadline, CancellationToken patience) => urgency switch
        {
            Urgency.NewWork => new(limiter.TryAcquire()),
            Urgency.Ongoing => limiter.WaitAsync(untilDeadline < LongestWait ? untilDeadline : LongestWait, patience),
            _ => new(limiter.TryBorrow(LongestCredit)),
        };

    public RefusalException OverRate()
    {
        var calls = Calls switch
        {
            RateClass.Visibility => "list and count calls",
            RateClass.NamespaceChange => "namespace changes",
            _ => "calls",
        };
        var (name, scope) = _namespaceName is null
            ? ("The server", ResourceExhaustedScope.System)
            : ($"Namespace {_namespaceName}", ResourceExhaustedScope.Namespace);
        return RefusalException.Exhausted(
            ResourceExhaustedCause.RpsLimit, $"{name} is over its rate limit of {Whole.CurrentRate()} {calls} a second.", scope);
    }
}
