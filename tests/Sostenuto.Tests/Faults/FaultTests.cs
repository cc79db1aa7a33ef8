using System.Globalization;
using Sostenuto.Tests.Faults.Checking;
using Sostenuto.Tests.Faults.Injection;

namespace Sostenuto.Tests.Faults;

/// <summary>These have no time limit as a whole, because their length is a choice. Each wait within them has one.</summary>
[SlowTier]
[Collection(nameof(RunsAlone))]
public sealed class FaultTests
{
    private readonly int _seed = Variable("SOSTENUTO_FAULT_SEED") ?? 1;

    public FaultTests()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no SIGSTOP.");
        if (PostgresServer.Missing is { } reason) Assert.Skip(reason);
    }

    /// <summary>Has each kind of fault once, unless SOSTENUTO_FAULTS asks for another number.</summary>
    [Fact]
    public async Task A_cluster_under_faults_keeps_its_promises()
    {
        var faults = Fault.Schedule(_seed, Variable("SOSTENUTO_FAULTS") ?? Enum.GetValues<FaultKind>().Length);

        var report = await new FaultRun(_seed, faults).RunAsync();

        report.Conclude(isAsExpected: report is { Stoppages: [], Violations: [] });
    }

    [Fact]
    public async Task Without_the_fence_a_late_commit_starts_a_workflow_twice_and_the_checker_says_so()
    {
        // The second run may never finish, as its writer is no longer there to offer its task.
        var run = new FaultRun(_seed, [new(FaultKind.LateCommit, Node: 0)])
        {
            Tampering = """
                CREATE OR REPLACE FUNCTION sostenuto.fence(shards integer[], epochs bigint[])
                RETURNS void LANGUAGE plpgsql AS 'BEGIN END'
                """,
            FinishLimit = Seconds(2),
        };

        var report = await run.RunAsync();

        report.Conclude(isAsExpected: report.Violations.Exists(violation =>
            violation.Rule == Rule.ExactlyOnce && violation.Detail.Contains("'late-") && violation.Detail.Contains("2 times")));
    }

    private static int? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;
}
