using System.Globalization;
using Google.Protobuf;
using Grpc.Core;
using Sostenuto.Core.Requests;
using Sostenuto.Engine;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Sostenuto.Server.Hosting;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Server.Remotes;

/// <summary>Takes the calls of a global namespace to the cluster that can answer, and holds them during a handover.</summary>
internal sealed class Forwarder(WorkflowEngine engine, Dialer dialer, Draining draining)
{
    /// <summary>
    /// The failover version by which a call was forwarded. It goes on only under a higher one, and so never in circles.
    /// </summary>
    private const string VersionHeader = "sostenuto-forwarded-under";

    // Not the caller's credential, which is for this cluster. The call goes on under this cluster's own.
    private static readonly string[] PassedOn = ["supported-features", "client-name", "client-version"];
    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestHold = TimeSpan.FromSeconds(30);

    // For the word of a failover, which a call that it has sent here may overtake.
    private static readonly TimeSpan LongestLead = TimeSpan.FromSeconds(3);

    public Func<TRequest, Call, Task<TResponse>> Around<TRequest, TResponse>(
        string method, Func<TRequest, Call, Task<TResponse>> handler)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var (reach, namespaces) = (Reaches.Of(method), new RequestNamespace<TRequest>(engine));
        return reach == Reach.Here ? handler : (request, call) => namespaces.Of(request) is not { IsGlobal: true } space
            ? handler(request, call)
            : reach == Reach.HereIfFound
                ? ReadAsync(space, request, call, handler)
                : WriteAsync(space, reach, request, call, handler);
    }

    private static long ForwardedUnder(Call call) =>
        long.TryParse(call.Headers[VersionHeader], CultureInfo.InvariantCulture, out var version) ? version : 0;

    private bool MayForward(Namespace space, Call call) =>
        space.Settings.Replication.Forwards
        && space.FailoverVersion > ForwardedUnder(call)
        && engine.Topology.Find(space.ActiveCluster) is not null;

    private async Task<TResponse> ReadAsync<TRequest, TResponse>(
        Namespace space, TRequest request, Call call, Func<TRequest, Call, Task<TResponse>> handler)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        try
        {
            // A cluster that has been taken off the namespace hears of no change any more.
            if (space.Clusters.Contains(engine.Topology.Name) || !MayForward(space, call)) return await handler(request, call);
        }
        catch (RefusalException refusal) when (refusal.Code == RefusalCode.NotFound && MayForward(space, call))
        {
            // It may be on its way here.
        }

        return await ForwardAsync<TRequest, TResponse>(space, request, call);
    }

    private async Task<TResponse> WriteAsync<TRequest, TResponse>(
        Namespace space,
        Reach reach,
        TRequest request,
        Call call,
        Func<TRequest, Call, Task<TResponse>> handler)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var began = TimeProvider.System.GetTimestamp();
        while (true)
        {
            var (news, held) = (engine.Registry.News.Next, TimeProvider.System.GetElapsedTime(began));
            space = engine.Registry.Require(space.Id);
            if (space.IsActive)
            {
                try
                {
                    return await handler(request, call);
                }
                catch (RefusalException refusal) when (refusal.IsNotActive)
                {
                    // A failover has come in between, of which another node may have heard first.
                    await engine.Router.LookAgainAsync();
                }
            }
            else if (!space.IsHandingOver && (space.FailoverVersion >= ForwardedUnder(call) || held > LongestLead))
            {
                return reach == Reach.Active && MayForward(space, call)
                    ? await ForwardAsync<TRequest, TResponse>(space, request, call)
                    : throw space.NotActive();
            }

            if (held > LongestHold || call.UntilDeadline < 2 * Glance || draining.Token.IsCancellationRequested
                || call.HungUp.IsCancellationRequested)
            {
                throw new RefusalException(RefusalCode.Unavailable, $"Namespace {space.Name} is failing over. Try again.");
            }

            await news.WaitAsync(Glance).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<TResponse> ForwardAsync<TRequest, TResponse>(Namespace space, TRequest request, Call call)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var address = engine.Topology.Require(space.ActiveCluster).Address;
        var headers = new Metadata { { VersionHeader, space.FailoverVersion.ToString(CultureInfo.InvariantCulture) } };
        foreach (var name in PassedOn.Where(call.Headers.ContainsKey)) headers.Add(name, $"{call.Headers[name]}");
        Reaches.PrepareToForward(request);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(call.HungUp, draining.Token);
        try
        {
            return await dialer.SendAsync<TRequest, TResponse>(
                address, WorkflowService.Name, request, new(headers, call.Deadline, stop.Token));
        }
        catch (RpcException failure)
        {
            throw Dialer.Unreachable(address, failure) is { } unreachable
                ? new RemoteUnavailableException(
                    $"Namespace {space.Name} is active in cluster {space.ActiveCluster}. {unreachable.Message}", failure)
                : new ForwardedRefusalException(failure);
        }
    }
}

/// <summary>The active cluster's own answer, which goes to the caller as it is.</summary>
internal sealed class ForwardedRefusalException(RpcException refusal) : Exception(refusal.Status.Detail, refusal)
{
    public RpcException Refusal => new(refusal.Status, [.. refusal.Trailers.Where(detail => detail.IsBinary)]);
}
