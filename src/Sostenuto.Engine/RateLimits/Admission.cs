using System.Collections.Concurrent;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Engine.RateLimits;

/// <summary>Decides whether a call is served: by the load and the rate, of its namespace and of the whole server.</summary>
internal sealed class Admission
{
    private readonly NamespaceRegistry _registry;
    private readonly LiveSettings _settings;
    private readonly RateLimiterOptions _options;
    private readonly Stage _server;
    private readonly ConcurrentDictionary<Guid, Stage> _namespaces = new();

    public Admission(NamespaceRegistry registry, LiveSettings settings, TimeProvider clock)
    {
        (_registry, _settings, _options) = (registry, settings, new() { Clock = clock });
        _server = new("The server", ResourceExhaustedScope.System, new(() => settings.Server.ServerRate, _options));
        registry.Changed += () =>
        {
            foreach (var id in _namespaces.Keys.Where(id => !registry.IsLive(id))) _namespaces.TryRemove(id, out _);
        };
    }

    /// <summary>Makes room for a request that has yet to be read, or refuses it before it takes any memory.</summary>
    public Seat Receive(CallClass call, long bytes)
    {
        var footprint = new Footprint(Active: 0, Waiting: 0, bytes);
        return _server.Enter(footprint, call.Urgency, _settings.Server.Load, share: 1) is { } refusal
            ? new(refusal)
            : new(footprint, _server.Load, space: null);
    }

    /// <summary>A call that names no namespace, or one that does not exist, meets only the server's limits.</summary>
    public async ValueTask<Seat> AdmitAsync(
        CallClass call, string namespaceName, int bytes, TimeSpan untilDeadline, CancellationToken patience)
    {
        var space = _registry.Find(namespaceName) is { IsDeleted: false } found ? found : null;
        var stage = space is null ? null : StageOf(space);
        var seat = TakeSeat(call, bytes, stage, (space?.Settings ?? _settings.Server).Load);
        if (seat.Refusal is not null || call.Urgency == Urgency.Control) return seat;

        // Waiting is what puts a call first: it claims a token that is yet to come, and new work finds none until then.
        var (began, longestWait) = (_options.Clock.GetTimestamp(), LongestWait(call.Urgency, untilDeadline));
        var refusedBy = stage is null || await stage.Limiter.WaitAsync(longestWait, patience) ? null : stage;
        if (refusedBy is null && !await _server.Limiter.WaitAsync(longestWait - _options.Clock.GetElapsedTime(began), patience))
        {
            stage?.Limiter.Refund();
            refusedBy = _server;
        }

        if (refusedBy is null) return seat;
        seat.Dispose();
        return new(refusedBy.OverRate());
    }

    private static TimeSpan LongestWait(Urgency urgency, TimeSpan untilDeadline)
    {
        var longest = TimeSpan.FromSeconds(urgency switch { Urgency.Finishing => 3, Urgency.Ongoing => 1, _ => 0 });
        return untilDeadline < longest ? untilDeadline : longest;
    }

    private Seat TakeSeat(CallClass call, int bytes, Stage? stage, LoadLimits limits)
    {
        var footprint = new Footprint(Active: call.MayWait ? 0 : 1, Waiting: call.MayWait ? 1 : 0, bytes);
        if (stage?.Enter(footprint, call.Urgency, limits, limits.NamespaceShare) is { } ofNamespace) return new(ofNamespace);
        if (_server.Enter(footprint, call.Urgency, limits, share: 1) is not { } ofServer)
        {
            return new(footprint, _server.Load, stage?.Load);
        }

        stage?.Load.Leave(footprint);
        return new(ofServer);
    }

    private Stage StageOf(Namespace space) => _namespaces.GetOrAdd(
        space.Id,
        static (_, given) => new(
            $"Namespace {given.Space.Name}",
            ResourceExhaustedScope.Namespace,
            new(() => given.Space.Settings.NamespaceRate, given.Options)),
        (Space: space, Options: _options));

    private sealed record Stage(string Name, ResourceExhaustedScope Scope, DynamicRateLimiter Limiter)
    {
        public Load Load { get; } = new();

        public RefusalException? Enter(Footprint call, Urgency urgency, LoadLimits limits, double share)
        {
            if (Load.TryEnter(call, urgency, limits, share) is not { } excess) return null;
            var cause = Scope == ResourceExhaustedScope.System
                ? ResourceExhaustedCause.SystemOverloaded
                : ResourceExhaustedCause.ConcurrentLimit;
            return RefusalException.Exhausted(cause, $"{Name} is overloaded: it has {excess}.", Scope);
        }

        public RefusalException OverRate() => RefusalException.Exhausted(
            ResourceExhaustedCause.RpsLimit, $"{Name} is over its rate limit of {Limiter.Rate} calls a second.", Scope);
    }
}
