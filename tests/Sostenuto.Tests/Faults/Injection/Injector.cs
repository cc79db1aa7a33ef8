using Sostenuto.Tests.Faults.Checking;
using Sostenuto.Tests.Faults.Load;
using Sostenuto.Tests.Faults.Processes;

namespace Sostenuto.Tests.Faults.Injection;

/// <summary>Brings about one fault after another, each once the cluster has got over the last.</summary>
internal sealed class Injector(ProcessCluster cluster, Func<Task> restartDatabase, Callers callers)
{
    private readonly Journal _journal = callers.Journal;
    private readonly List<Witnesses> _witnesses = [];

    public List<Outage> Outages { get; } = [];

    /// <summary>What it is waiting for, to name a hang by.</summary>
    public string Awaited { get; private set; }

    public async Task InjectAsync(Fault fault, CancellationToken limit)
    {
        var (node, databaseLink) = (cluster.Nodes[fault.Node], cluster.DatabaseLinks[fault.Node]);
        Link[] peerLinks = [.. cluster.PeerLinks.Concat(cluster.PeerLinks).Skip(fault.Node).Take(fault.PeerLinks)];
        var deposes = fault.Kind is FaultKind.Kill or FaultKind.Freeze or FaultKind.LateCommit;
        var witnesses = deposes ? await PlantWitnessesAsync(fault.Node, limit) : null;
        var (beganAt, asleep) = (_journal.Now, _journal.Asleep.ToList());
        Awaited = deposes ? "the takeover, and then an answer from the deposed node" : "the end of the fault";
        try
        {
            await (fault.Kind switch
            {
                FaultKind.Kill => KillAsync(node, witnesses),
                FaultKind.Freeze => FreezeAsync(node, witnesses),
                FaultKind.Terminate => TerminateAsync(node, limit),
                FaultKind.LateCommit => DelayCommitAsync(fault.Node, witnesses, limit),
                FaultKind.DatabaseStall => DisruptAsync([databaseLink], link => link.Stall(), fault.Duration, limit),
                FaultKind.DatabaseReset => DisruptAsync([databaseLink], link => link.Cut(), fault.Duration, limit),
                FaultKind.PeerStall => DisruptAsync(peerLinks, link => link.Stall(), fault.Duration, limit),
                FaultKind.PeerReset => DisruptAsync(peerLinks, link => link.Cut(), fault.Duration, limit),
                _ => restartDatabase().WaitAsync(limit),
            });
        }
        finally
        {
            Outages.Add(new($"{fault.Kind}", fault.Node, beganAt, _journal.Now));
        }

        await UntilWorkingAsync(limit);
        await DismissWitnessesAsync(limit);

        // The next fault could move a forgotten timer to a node that reads it again, and so hide its loss.
        while (asleep.Find(value => !_journal.Wakings.ContainsKey(value)) is { } sleeper)
        {
            Awaited = $"the waking of the workflow that '{sleeper}' started";
            await Task.Delay(50, limit);
        }
    }

    public async Task UntilWorkingAsync(CancellationToken limit)
    {
        var since = Outages.LastOrDefault()?.HealedAt ?? TimeSpan.Zero;
        var calls = _journal.Operations.TakeWhile(call => call.ReturnedAt >= since).Where(call => call.InvokedAt >= since);
        Awaited = "all nodes to be ready";
        await cluster.UntilReadyAsync(limit);
        while (ProgressRules.Lacking(calls, ProcessCluster.Size) is [_, ..] lacking)
        {
            Awaited = $"an acknowledged {string.Join(", ", lacking)}";
            await Task.Delay(50, limit);
        }
    }

    /// <summary>Ends a fault that was given up halfway, so that the workflows can finish and be read.</summary>
    public async Task MendAsync(CancellationToken limit)
    {
        foreach (var link in cluster.DatabaseLinks.Concat(cluster.PeerLinks)) link.Heal();
        foreach (var node in cluster.Nodes)
        {
            if (node.HasExited) node.Start();
            else await node.ThawAsync();
        }

        await DismissWitnessesAsync(limit);
    }

    private static async Task KillAsync(NodeProcess node, Witnesses witnesses)
    {
        await node.KillAsync();
        await witnesses.UntilTakenOverAsync();
        node.Start();
    }

    private static async Task FreezeAsync(NodeProcess node, Witnesses witnesses)
    {
        await node.FreezeAsync();
        await witnesses.UntilTakenOverAsync();
        await witnesses.ReadAtVictimWhileAsync(node.ThawAsync);
    }

    private static async Task TerminateAsync(NodeProcess node, CancellationToken limit)
    {
        await node.TerminateAsync(limit);
        node.Start();
    }

    private static async Task DisruptAsync(Link[] links, Action<Link> disrupt, TimeSpan duration, CancellationToken limit)
    {
        while (links.All(link => link.Connections == 0)) await Task.Delay(50, limit);
        Array.ForEach(links, disrupt);
        await Task.Delay(duration, limit);
        Array.ForEach(links, link => link.Heal());
    }

    private async Task<Witnesses> PlantWitnessesAsync(int victim, CancellationToken limit)
    {
        Awaited = "the shards to be spread over all nodes";
        var map = await cluster.UntilSpreadAsync(limit);
        var witnesses = new Witnesses(callers, victim, id => map.Owns(cluster.Nodes[victim], id), limit);
        Awaited = "the witnesses to start";
        await witnesses.PlantAsync();
        _witnesses.Add(witnesses);
        return witnesses;
    }

    private async Task DismissWitnessesAsync(CancellationToken limit)
    {
        foreach (var witnesses in _witnesses) await witnesses.DismissAsync(limit);
        _witnesses.Clear();
    }

    /// <summary>The commit is a start, which its caller repeats until the new owner has made a run of its own for it.</summary>
    private async Task DelayCommitAsync(int victim, Witnesses witnesses, CancellationToken limit)
    {
        var link = cluster.DatabaseLinks[victim];
        // A start misses the link if its shard has just moved to another node.
        while (!link.IsStalled)
        {
            limit.ThrowIfCancellationRequested();
            var (id, value) = (witnesses.NewIdOnVictim("sleeper"), _journal.NewName("late"));
            link.StallAt(value);
            await callers.InsistAsync(
                victim, node => (node with { Timeout = Seconds(1) }).StartSleeperAsync(id, value, 1), limit);
        }

        await witnesses.UntilTakenOverAsync();
        await witnesses.ReadAtVictimWhileAsync(() => Task.Run(link.Heal, limit));
    }
}
