using System.Collections.Concurrent;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Engine.RateLimits;

/// <summary>
/// Holds a namespace's rate for the cluster as a whole, however its callers are spread: one node keeps the bucket, and the others
/// ask it for each call. While that node does not answer, each of the others allows an equal part of the rate.
/// </summary>
internal sealed class NamespaceRates
{
    // So that a rate which is raised holds as soon here as it does on the node with the bucket.
    private static readonly TimeSpan LongestRefusal = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<Guid, Borrower> _borrowers = new();
    private readonly Router _router;
    private readonly TimeProvider _clock;

    public NamespaceRates(NamespaceRegistry registry, Func<Namespace, Stage> stageOf, Router router, TimeProvider clock)
    {
        (_router, _clock) = (router, clock);
        registry.Changed += id => _borrowers.TryRemove(id, out _);
        router.Serve<TakeToken, TokenAnswer>(Manner.Plain, async (ask, caller) =>
        {
            if (registry.Find(Guid.Parse(ask.NamespaceId)) is not { IsDeleted: false } space) return new() { Granted = true };
            var (stage, longestWait) = (stageOf(space), TimeSpan.FromMicroseconds(ask.LongestWaitMicros));
            return await stage.PassAsync((Urgency)ask.Urgency, longestWait, caller.Patience)
                ? new() { Granted = true }
                : new() { UntilTokenMicros = (long)stage.Limiter.UntilToken().TotalMicroseconds };
        });
        router.Serve<RefundToken>(Manner.Plain, refund =>
        {
            if (registry.Find(Guid.Parse(refund.NamespaceId)) is { IsDeleted: false } space) stageOf(space).Limiter.Refund();
            return Task.CompletedTask;
        });
    }

    public ValueTask<bool> PassAsync(
        Namespace space, Stage here, Urgency urgency, TimeSpan untilDeadline, CancellationToken patience) =>
        IsKeptHere(space)
            ? here.PassAsync(urgency, untilDeadline, patience)
            : AskAsync(space, here, urgency, untilDeadline < Stage.LongestWait ? untilDeadline : Stage.LongestWait, patience);

    public async ValueTask RefundAsync(Namespace space, Stage here)
    {
        if (IsKeptHere(space)) here.Limiter.Refund();
        else await _router.TryAskPeerAsync<RefundToken, Done>($"{space.Id}", new() { NamespaceId = $"{space.Id}" });
    }

    private bool IsKeptHere(Namespace space) =>
        _router.IsAlone || double.IsPositiveInfinity(space.Settings.NamespaceRate) || _router.Owns($"{space.Id}");

    private async ValueTask<bool> AskAsync(
        Namespace space, Stage here, Urgency urgency, TimeSpan wait, CancellationToken patience)
    {
        var borrower = _borrowers.GetOrAdd(space.Id, _ => new(here with
        {
            Limiter = new(() => space.Settings.NamespaceRate / _router.NodeCount, new() { Clock = _clock }),
        }));

        // A flood is refused here, and does not become one between the nodes.
        var now = _clock.GetUtcNow();
        if (urgency == Urgency.NewWork && now.UtcTicks < Volatile.Read(ref borrower.RefusedUntilTicks)) return false;

        var ask = new TakeToken
        {
            NamespaceId = $"{space.Id}",
            Urgency = (int)urgency,
            LongestWaitMicros = (long)wait.TotalMicroseconds,
        };
        if (await _router.TryAskPeerAsync<TakeToken, TokenAnswer>(ask.NamespaceId, ask) is not var (_, answer))
        {
            return await borrower.OwnPart.PassAsync(urgency, wait, patience);
        }

        var refusal = Math.Min(answer.UntilTokenMicros * TimeSpan.TicksPerMicrosecond, LongestRefusal.Ticks);
        if (!answer.Granted) Volatile.Write(ref borrower.RefusedUntilTicks, now.UtcTicks + refusal);
        return answer.Granted;
    }

    private sealed class Borrower(Stage ownPart)
    {
        public long RefusedUntilTicks;

        public Stage OwnPart => ownPart;
    }
}
