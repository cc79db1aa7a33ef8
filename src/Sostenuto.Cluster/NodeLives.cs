using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Sostenuto.Cluster.Membership;
using Sostenuto.Cluster.Transport;
using Sostenuto.Engine;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster;

/// <summary>Joins the cluster, and joins it again with a new silo whenever this node is declared dead.</summary>
internal sealed class NodeLives(ClusterPlan plan, MembershipTable members, ClusterWatch watch, ILoggerFactory logging)
{
    private readonly ILogger _logger = logging.CreateLogger("Sostenuto");
    private volatile SiloLife? _current;

    /// <summary>Null until the node has joined, and between two lives.</summary>
    public SiloLife? Current => _current;

    public async Task BeginAsync(WorkflowEngine engine, CancellationToken stop)
    {
        var life = new SiloLife(plan, ProbePort(plan.Listening), members, engine.Router.Reception, logging);
        watch.Self = life.Address;
        try
        {
            await life.JoinAsync(stop).WaitAsync(plan.LongestJoin + plan.LongestSilence, stop);

            // Only a look that has begun since it joined may be asked whether it is still a member.
            await engine.Router.LookAgainAsync();
            life.Peers.Follow(watch.View);
            _current = life;
        }
        catch (Exception failure)
        {
            life.Die();
            await life.EndAsync();
            throw new StartupException($"This node cannot join the cluster: {Explain(failure, life.Address)}", failure);
        }

        await engine.Router.TellPeersAsync(new LookAgain());
    }

    public async Task RejoinAfterDeathsAsync(WorkflowEngine engine, CancellationToken stop)
    {
        while (true)
        {
            if (_current is { } life)
            {
                await life.Died.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (stop.IsCancellationRequested) return;
                (_current, watch.Self) = (null, null);
                engine.Shards.LoseAll();
                _logger.DeclaredDead();
                await life.EndAsync();
            }

            try
            {
                if (watch.ReachesDatabase) await BeginAsync(engine, stop);
            }
            catch (StartupException failure)
            {
                if (!stop.IsCancellationRequested) _logger.RejoinFailed(failure.Message);
            }

            if (_current is null) await Task.Delay(plan.Beat, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (stop.IsCancellationRequested) return;
        }
    }

    /// <summary>Brings the present life into line with the last look at the cluster.</summary>
    public void Follow()
    {
        if (_current is not { } life) return;
        life.Peers.Follow(watch.View);
        if (watch.View.Find(life.Address) is null or { State: MemberState.Gone }) life.Die();
    }

    /// <summary>Orleans would share a port that is in use, and cannot take a free one itself.</summary>
    private static int ProbePort(IPEndPoint endpoint)
    {
        using var socket = Listening.On(endpoint);
        return (socket.LocalEndPoint as IPEndPoint ?? endpoint).Port;
    }

    private string Explain(Exception failure, string self)
    {
        var others = watch.View.Members.Where(member => member.Answers && member.Address != self).ToList();
        return failure.GetBaseException() is StoreUnavailableException or SocketException || others.Count == 0
            ? failure.GetBaseException().Message
            : $"it must reach each of {string.Join(", ", others.Select(member => member.Endpoint))}. "
                + "Check their advertised addresses, and that all nodes have certificates from one authority, or none has.";
    }
}
