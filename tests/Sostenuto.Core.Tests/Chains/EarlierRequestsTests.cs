using Sostenuto.Core.Chains;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Tests.Chains;

public sealed class EarlierRequestsTests
{
    private static readonly Limits ShortRuns = new() { ShortestRunMicros = 0 };

    [Fact]
    public void A_chain_remembers_the_signals_of_its_last_hundred_runs_that_had_any()
    {
        var run = new Scenario(ShortRuns).Start();
        for (var i = 0; i <= 100; i++)
        {
            run.Signal($"signal-{i}").PollTask().Complete(ContinueAsNewRun()).PollTask().Complete(ContinueAsNewRun());
        }

        Assert.Empty(EarlierRequests.MayHaveSignal(run.Reload().Run, "signal-0"));
        Assert.Equal([run.Past[2].Load().Id], EarlierRequests.MayHaveSignal(run.Run, "signal-1"));
        Assert.Empty(EarlierRequests.MayHaveSignal(run.Run, "another"));
    }

    [Fact]
    public void A_chain_forgets_a_run_that_retention_has_deleted()
    {
        var run = new Scenario(ShortRuns) { RetentionMicros = Micros.Hour }.Start().Signal("signal")
            .PollTask().Complete(ContinueAsNewRun()).Pass(3_600).PollTask().Complete(ContinueAsNewRun());
        Assert.Single(EarlierRequests.MayHaveSignal(run.Run, "signal"));

        run.Pass(1).PollTask().Complete(ContinueAsNewRun());

        Assert.Empty(run.Run.SignalRequests.Keys);
    }

    [Fact]
    public void A_retry_remembers_signals_but_takes_an_update_again()
    {
        var run = new Scenario(ShortRuns).Start(start => start.RetryPolicy = new()).Signal("signal").Update("update")
            .PollTask().Answer([Accepts("update"), Responds("update")], FailWorkflow());

        Assert.Single(EarlierRequests.MayHaveSignal(run.Run, "signal"));
        Assert.Empty(EarlierRequests.MayHaveUpdate(run.Run, "update"));
    }

    [Fact]
    public void No_index_is_stored_while_an_older_release_may_hold_the_run()
    {
        var run = new Scenario(ShortRuns) { Features = new(() => [new("node old", [])]) }
            .Start().Signal("signal").PollTask().Complete(ContinueAsNewRun());

        Assert.Empty(run.Run.SignalRequests.Keys);
    }

    [Fact]
    public void A_reset_run_remembers_what_the_runs_before_its_source_took() => Assert.Single(
        EarlierRequests.MayHaveSignal(
            new Scenario(ShortRuns).Start().Signal("signal").PollTask().Complete(ContinueAsNewRun())
                .PollTask().Complete().Reset(4).Run,
            "signal"));
}
