using System.Globalization;
using CsCheck;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Tests.Branches;

public sealed class ConvergenceTests
{
    private const int Moves = 250;

    // For a longer search: SOSTENUTO_SEEDS=20000 dotnet test --filter Convergence
    private static readonly int Seeds =
        int.Parse(Environment.GetEnvironmentVariable("SOSTENUTO_SEEDS") ?? "60", CultureInfo.InvariantCulture);

    [Theory]
    [InlineData(2, false)]
    [InlineData(3, true)]
    public void A_short_search_finds_no_clusters_that_disagree(int clusters, bool mayComplete) =>
        Search(clusters, mayComplete, seeds: 20);

    [SlowTier]
    [Theory]
    [InlineData(2, false)]
    [InlineData(3, false)]
    [InlineData(2, true)]
    [InlineData(3, true)]
    public void Clusters_come_to_one_history_with_every_acknowledged_signal_once(int clusters, bool mayComplete)
    {
        var reached = Search(clusters, mayComplete, Seeds);

        // The search is worth something only if it gets to the hard places.
        string[] hardPlaces =
        [
            "step applied", "gap filled", "branch replaced", "run reopened", "successor outranked", "start outranked",
            "predecessor restored", "stray reapplied", "stray ignored",
            .. mayComplete ? ["winner reset"] : Array.Empty<string>(),
        ];
        Assert.Empty(hardPlaces.Except(reached));
    }

    /// <summary>
    /// After every commit in every cluster, <see cref="Invariants"/> checks that the history is well formed, that it rebuilds the
    /// state, and that the stored tasks and wake-up would carry the run on.
    /// </summary>
    private static HashSet<string> Search(int clusters, bool mayComplete, int seeds)
    {
        var reached = new HashSet<string>();
        for (var seed = 1u; seed <= seeds; seed++)
        {
            var federation = new Federation(new PCG(1, seed), clusters, mayComplete, reached);
            try
            {
                federation.Play(Moves);
                federation.Settle();
                CheckAgreement(federation.Replicas);
                CheckInputs(federation, mayComplete);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"Seed {seed} failed.", failure);
            }
        }

        return reached;
    }

    private static void CheckAgreement(List<Replica> replicas)
    {
        var first = replicas[0];
        foreach (var replica in replicas)
        {
            Assert.Equal(first.Current?.Id, replica.Current?.Id);
            Assert.All(replica.Runs.Where(run => run.IsOpen), run => Assert.Same(replica.Current, run));
            Assert.Equal(first.Line().Select(run => run.Id), replica.Line().Select(run => run.Id));
            Assert.All(
                first.Line().Zip(replica.Line()),
                runs => Assert.Equal(first.WorldOf(runs.First).History, replica.WorldOf(runs.Second).History));
            if (first.Current is null) continue;

            // The first line is the head, of which each cluster has its own wake-up.
            Assert.Equal(Invariants.Fingerprint(first.Current)[1..], Invariants.Fingerprint(replica.Current)[1..]);
            Assert.Equal(first.Current.Head.Branch, replica.Current.Head.Branch);
        }
    }

    private static void CheckInputs(Federation federation, bool mayComplete)
    {
        var replica = federation.Replicas[0];

        // A run that was reset has had its history taken over by the next.
        var line = replica.Line().ToList();
        var current = line.Where((_, index) => index == 0 || line[index - 1].Record.OriginallyStartedAt == 0).ToList();

        // A chain that completed unseen before another cluster used the id again has had its inputs, and keeps them.
        var completed = replica.Runs.Where(run => run.Status == WorkflowExecutionStatus.Completed)
            .Select(run => run.Record.FirstRunId);
        var earlier = replica.Runs.Except(line).Where(run => mayComplete && completed.Contains(run.Record.FirstRunId)).ToList();

        var signals = current.SelectMany(SignalsOf).ToList();
        Assert.Equal(signals.Distinct(), signals);
        Assert.Empty(signals.Except(federation.AcknowledgedSignals));
        Assert.Empty(federation.AcknowledgedSignals.Except(signals).Except(earlier.SelectMany(SignalsOf)));

        var updates = current.SelectMany(run => run.Updates.Keys).ToList();
        Assert.Equal(updates.Distinct(), updates);
        Assert.Empty(federation.AcceptedUpdates.Except(updates).Except(earlier.SelectMany(run => run.Updates.Keys)));
        if (!mayComplete) Assert.Equal(federation.WasCancelRequested, current.Exists(run => run.Record.CancelRequested));

        IEnumerable<string> SignalsOf(Run run) =>
            replica.WorldOf(run).History.Select(e => e.WorkflowExecutionSignaledEventAttributes?.RequestId).OfType<string>();
    }
}
