using Sostenuto.Core.Branches;

namespace Sostenuto.Core.Tests.Branches;

public sealed class VersionHistoryTests
{
    /// <summary>Each digit is the version of one step, which writes two events.</summary>
    private static Branch Steps(string versions)
    {
        var branch = new Branch();
        foreach (var (index, version) in versions.Index()) branch.Advance(version - '0', lastEventId: 2 * (index + 1));
        return branch;
    }

    [Theory]
    [InlineData("11", "111", "Known", 4)]
    [InlineData("112", "112", "Known", 6)]
    [InlineData("1122", "11", "Ahead", 4)]
    [InlineData("1", "", "Ahead", 0)]
    [InlineData("12", "1111", "Wins", 2)]
    [InlineData("11222", "1123", "Loses", 6)]
    [InlineData("1114", "1123", "Wins", 4)]
    [InlineData("2", "111", "Wins", 0)]
    public void The_higher_version_wins_from_where_two_branches_part(string theirs, string ours, string kinship, long shared)
    {
        Assert.Equal(kinship, $"{VersionHistory.Compare(Steps(theirs), Steps(ours))}");
        Assert.Equal(shared, VersionHistory.Fork(Steps(theirs), Steps(ours)).LastEventId);
    }

    [Fact]
    public void Two_branches_of_one_version_are_an_error() =>
        Assert.Throws<InvalidOperationException>(() => VersionHistory.Compare(Steps("122"), Steps("112")));

    [Fact]
    public void No_step_is_taken_under_a_lower_version_than_the_last() =>
        Assert.Throws<ArgumentOutOfRangeException>(() => Steps("121"));

    [Fact]
    public void A_run_of_a_local_namespace_becomes_one_step_of_version_zero()
    {
        var scenario = Scenario.InFirstTask().Complete();
        Assert.Null(scenario.Run.Head.Branch);

        scenario.FailoverVersion = 3;
        scenario.Signal();

        Assert.Equal(
            [(0, 1, 4), (3, 2, 6)], scenario.Run.Head.Branch.Stretches.Select(s => (s.Version, s.LastStep, s.LastEventId)));
    }

    [Fact]
    public void A_heartbeat_is_a_step_and_an_idle_wakeup_is_none()
    {
        var scenario = new Scenario { FailoverVersion = 1 }.Start().PollTask().Complete(ScheduleActivity()).PollActivity();
        var before = scenario.Run.Head.Branch.End().LastStep;

        scenario.Pass(20).Heartbeat();

        Assert.Equal(before + 1, scenario.Run.Head.Branch.End().LastStep);
    }
}
