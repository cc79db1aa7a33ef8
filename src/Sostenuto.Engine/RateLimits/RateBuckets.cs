using System.Collections.Concurrent;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Engine.RateLimits;

/// <summary>
/// The request rates. A shared rate holds for the cluster as a whole, however its callers are spread: one node keeps the bucket,
/// and the others ask it for each call. While that node does not answer, each of the others allows an equal part of the rate.
/// </summary>
internal sealed class RateBuckets
{
    // So that a rate which is raised holds as soon here as it does on the node with the bucket.
    private static readonly TimeSpan LongestRefusal = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<Guid, RateBucket[]> _namespaces = new();
    private readonly RateBucket[] _server;
    private readonly NamespaceRegistry _registry;
    private readonly Router _router;
    private readonly LiveSettings _settings;
    private readonly TimeProvider _clock;

    public RateBuckets(NamespaceRegistry registry, Router router, LiveSettings settings, TimeProvider clock)
    {
        (_registry, _router, _settings, _clock) = (registry, router, settings, clock);
        _server = NewBuckets(space: null, () => settings.Server.ServerRates);
        registry.Changed += id =>
        {
            if (!registry.IsLive(id)) _namespaces.TryRemove(id, out _);
        };
        router.Serve<TakeToken, TokenAnswer>(Manner.Plain, (ask, caller) => AnswerAsync(ask, RateClass.General, caller));
        router.Serve<TakeClassToken, TokenAnswer>(
            Manner.Plain, (ask, caller) => AnswerAsync(ask.Token, (RateClass)ask.RateClass, caller));
        router.Serve<RefundToken>(Manner.Plain, refund => TakeBackAsync(refund.NamespaceId, RateClass.General));
        router.Serve<RefundClassToken>(Manner.Plain, refund => TakeBackAsync(refund.NamespaceId, (RateClass)refund.RateClass));
    }

    public RateBucket OfServer(RateClass calls) => _server[(int)_settings.Server.ServerRates.BucketFor(calls)];

    public RateBucket Of(Namespace space, RateClass calls) =>
        BucketsOf(space)[(int)space.Settings.NamespaceRates.BucketFor(calls)];

    public ValueTask<bool> PassAsync(RateBucket bucket, Urgency urgency, TimeSpan untilDeadline, CancellationToken patience) =>
        IsKeptHere(bucket)
            ? RateBucket.TakeAsync(bucket.Whole, urgency, untilDeadline, patience)
            : AskAsync(bucket, urgency, untilDeadline, patience);

    public async ValueTask RefundAsync(RateBucket bucket)
    {
        var (id, calls) = (bucket.NamespaceId, (int)bucket.Calls);
        if (IsKeptHere(bucket))
        {
            bucket.Whole.Refund();
            return;
        }

        var answer = IsKnownToEveryVersion(bucket)
            ? await _router.TryAskPeerAsync<RefundToken, Done>(id, new() { NamespaceId = id })
            : await _router.TryAskPeerAsync<RefundClassToken, Done>(id, new() { NamespaceId = id, RateClass = calls });
        if (answer is null) bucket.OwnPart.Refund();
    }

    /// <summary>
    /// The oldest nodes know only frontend.namespaceRPS. Other rates are asked for with a call that those nodes refuse, because
    /// they would otherwise grant every token.
    /// </summary>
    private static bool IsKnownToEveryVersion(RateBucket bucket) => bucket is { Calls: RateClass.General, Limit.GlobalRate: 0 };

    private bool IsKeptHere(RateBucket bucket) => _router.IsAlone || !bucket.IsShared || _router.Owns(bucket.NamespaceId);

    private async ValueTask<bool> AskAsync(RateBucket bucket, Urgency urgency, TimeSpan untilDeadline, CancellationToken patience)
    {
        // A flood is refused here, and does not become one between the nodes.
        var now = _clock.GetUtcNow();
        if (urgency == Urgency.NewWork && now.UtcTicks < bucket.RefusedUntilTicks) return false;

        var (id, calls) = (bucket.NamespaceId, (int)bucket.Calls);
        var wait = untilDeadline < RateBucket.LongestWait ? untilDeadline : RateBucket.LongestWait;
        var ask = new TakeToken { NamespaceId = id, Urgency = (int)urgency, LongestWaitMicros = (long)wait.TotalMicroseconds };
        var reply = IsKnownToEveryVersion(bucket)
            ? await _router.TryAskPeerAsync<TakeToken, TokenAnswer>(id, ask)
            : await _router.TryAskPeerAsync<TakeClassToken, TokenAnswer>(id, new() { Token = ask, RateClass = calls });
        if (reply is not var (_, answer)) return await RateBucket.TakeAsync(bucket.OwnPart, urgency, wait, patience);

        var refusal = Math.Min(answer.UntilTokenMicros * TimeSpan.TicksPerMicrosecond, LongestRefusal.Ticks);
        if (!answer.Granted) bucket.RefusedUntilTicks = now.UtcTicks + refusal;
        return answer.Granted;
    }

    private async Task<TokenAnswer> AnswerAsync(TakeToken ask, RateClass calls, Caller caller)
    {
        if (Find(ask.NamespaceId, calls) is not { Whole: var limiter }) return new() { Granted = true };
        var longestWait = TimeSpan.FromMicroseconds(ask.LongestWaitMicros);
        return await RateBucket.TakeAsync(limiter, (Urgency)ask.Urgency, longestWait, caller.Patience)
            ? new() { Granted = true }
            : new() { UntilTokenMicros = (long)limiter.UntilToken().TotalMicroseconds };
    }

    private Task TakeBackAsync(string namespaceId, RateClass calls)
    {
        Find(namespaceId, calls)?.Whole.Refund();
        return Task.CompletedTask;
    }

    private RateBucket? Find(string namespaceId, RateClass calls)
    {
        var id = Guid.Parse(namespaceId);
        var buckets = id == Guid.Empty ? _server : _registry.Find(id) is { IsDeleted: false } space ? BucketsOf(space) : [];
        return buckets.ElementAtOrDefault((int)calls);
    }

    private RateBucket[] BucketsOf(Namespace space) =>
        _namespaces.GetValueOrDefault(space.Id) ?? _namespaces.GetOrAdd(space.Id, NewBuckets(space));

    private RateBucket[] NewBuckets(Namespace space)
    {
        var settings = new ScopedSettings(_settings, new(space.Name));
        return NewBuckets(space, () => settings.Current.NamespaceRates);
    }

    private RateBucket[] NewBuckets(Namespace? space, Func<RequestRates> rates) =>
        [.. Enum.GetValues<RateClass>().Select(calls => new RateBucket(space, calls, () => rates()[calls], _router, _clock))];
}
