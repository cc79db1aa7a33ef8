using Sostenuto.Tests.Faults.Processes;

namespace Sostenuto.Tests.Faults.Injection;

internal enum FaultKind
{
    /// <summary>SIGKILL, and a restart after the takeover.</summary>
    Kill,

    /// <summary>SIGSTOP, and SIGCONT after the takeover.</summary>
    Freeze,

    /// <summary>SIGTERM and a restart.</summary>
    Terminate,

    /// <summary>A node's link to the database stalls with a commit in it, which arrives after the takeover.</summary>
    LateCommit,

    DatabaseStall,
    DatabaseReset,
    PeerStall,
    PeerReset,

    /// <summary>PostgreSQL stops at once, and recovers from its log.</summary>
    DatabaseRestart,
}

/// <param name="Kind">What happens.</param>
/// <param name="Node">To whom.</param>
/// <param name="Duration">Of a stall or a reset.</param>
/// <param name="PeerLinks">How many nodes' cluster ports a fault between nodes hits. One alone may have no connection.</param>
internal sealed record Fault(FaultKind Kind, int Node, TimeSpan Duration = default, int PeerLinks = 2)
{
    /// <summary>Deals all kinds in a random order before any comes again.</summary>
    public static List<Fault> Schedule(int seed, int count)
    {
        var (random, faults) = (new Random(seed), new List<Fault>());
        while (faults.Count < count)
        {
            var kinds = Enum.GetValues<FaultKind>();
            random.Shuffle(kinds);
            foreach (var kind in kinds)
            {
                // Most end before anyone is given up for dead, and some at about that moment or later.
                var milliseconds = random.Next(5) == 0 ? random.Next(3_000, 7_000) : random.Next(100, 1_500);
                var (node, links) = (random.Next(ProcessCluster.Size), random.Next(2, ProcessCluster.Size + 1));
                faults.Add(new(kind, node, TimeSpan.FromMilliseconds(milliseconds), links));
            }
        }

        return faults[..count];
    }
}
