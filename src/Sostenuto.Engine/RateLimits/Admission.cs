using System.Collections.Concurrent;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Engine.RateLimits;

/// <summary>Decides whether a call is served: by the load and the rate, of its namespace and of the whole server.</summary>
internal sealed class Admission
{
    private readonly LiveSettings _settings;
    private readonly TimeProvider _clock;
    private readonly Stage _server;
    private readonly RateBuckets _rates;
    private readonly ConcurrentDictionary<Guid, Stage> _namespaces = new();

    // Kept apart from the server's load, in which each namespace's bytes would otherwise count twice.
    private readonly Stage _wire;

    public Admission(NamespaceRegistry registry, Router router, LiveSettings settings, TimeProvider clock)
    {
        (_settings, _clock) = (settings, clock);
        _server = new("The server", ResourceExhaustedScope.System, new());
        _wire = _server with { Load = new() };
        _rates = new(registry, router, settings, clock);
        registry.Changed += id =>
        {
            if (!registry.IsLive(id)) _namespaces.TryRemove(id, out _);
        };
    }

    /// <summary>Makes room for a request that has yet to be read, or refuses it before it takes any memory.</summary>
    public Seat Receive(CallClass call, long bytes)
    {
        var footprint = new Footprint(Active: 0, Waiting: 0, bytes);
        return _wire.Enter(footprint, call.Urgency, _settings.Server.Load, share: 1) is { } refusal
            ? new(refusal)
            : new(footprint, _wire.Load, space: null);
    }

    /// <summary>A call without a namespace meets only the server's limits.</summary>
    public async ValueTask<Seat> AdmitAsync(
        CallClass call, Namespace? space, int bytes, TimeSpan untilDeadline, CancellationToken patience)
    {
        var footprint = new Footprint(Active: call.MayWait ? 0 : 1, Waiting: call.MayWait ? 1 : 0, bytes);
        var seat = TakeSeat(footprint, call.Urgency, space, share: 1);
        if (seat.Refusal is not null || call.Urgency == Urgency.Control) return seat;

        var (ofNamespace, ofServer) = (space is null ? null : _rates.Of(space, call.Rate), _rates.OfServer(call.Rate));
        var began = _clock.GetTimestamp();
        var passes = ofNamespace is null || await _rates.PassAsync(ofNamespace, call.Urgency, untilDeadline, patience);
        var refusedBy = passes ? null : ofNamespace;
        if (passes && !await _rates.PassAsync(ofServer, call.Urgency, untilDeadline - _clock.GetElapsedTime(began), patience))
        {
            if (ofNamespace is not null) await _rates.RefundAsync(ofNamespace);
            refusedBy = ofServer;
        }

        if (refusedBy is null) return seat;
        seat.Dispose();
        return new(refusedBy.OverRate());
    }

    /// <summary>Counts a reply that waits for its caller to read it. Only the reply to a read can be given up.</summary>
    public Seat Reply(CallClass call, Namespace? space, int bytes) =>
        TakeSeat(new(Active: 0, Waiting: 0, bytes), call.Urgency, space, call.OnlyReads ? 1 : double.PositiveInfinity);

    private Seat TakeSeat(Footprint call, Urgency urgency, Namespace? space, double share)
    {
        var (stage, limits) = (StageOf(space), (space?.Settings ?? _settings.Server).Load);
        if (stage?.Enter(call, urgency, limits, share * limits.NamespaceShare) is { } ofNamespace) return new(ofNamespace);
        if (_server.Enter(call, urgency, limits, share) is not { } ofServer) return new(call, _server.Load, stage?.Load);
        stage?.Load.Leave(call);
        return new(ofServer);
    }

    private Stage? StageOf(Namespace? space) =>
        space is null ? null : _namespaces.GetValueOrDefault(space.Id) ?? _namespaces.GetOrAdd(space.Id, NewStage(space.Name));

    private static Stage NewStage(string name) => new($"Namespace {name}", ResourceExhaustedScope.Namespace, new());
}
