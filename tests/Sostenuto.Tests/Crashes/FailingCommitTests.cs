using CsCheck;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Crashes;

[SlowTier]
[UsuallyOn(Deployments.Sqlite)]
public sealed class FailingCommitTests : ServerTest
{
    [ServerFact(Timeout = 5 * ServerFactAttribute.HangMilliseconds)]
    public async Task Commits_that_fail_or_only_say_so_lose_nothing_and_double_nothing()
    {
        ExpectsErrorsInLog = true;
        var random = new PCG(1, 7);
        var (failed, doubtful) = (0, 0);
        Store.BeforeCommit = _ => Sometimes(ref failed);
        Store.AfterCommit = _ => Sometimes(ref doubtful);
        var load = new TallyLoad(Client, Queue, workflows: 200);
        RunWorker<Tally>(worker => RelayLoad.Configure(worker.AddAllActivities(load.Adder).AddWorkflow<Relay>()));

        var work = Task.Run(async () =>
        {
            await load.StartAllAsync();
            await load.SignalAllAsync();
            await load.FinishAndCheckAllAsync();
            await new RelayLoad(Client, Queue, workflows: 40).RunAsync();
        });
        // A task whose start was committed in doubt reaches no worker, and must time out.
        await Clock.AdvanceUntilAsync(TimeSpan.FromMilliseconds(15), () => work.IsCompleted);
        await work;

        (Store.BeforeCommit, Store.AfterCommit) = (null, null);
        Assert.True(failed >= 10 && doubtful >= 10, $"Only {failed} commits failed, and {doubtful} seemed to.");
        await Clock.AdvanceUntilAsync(
            TimeSpan.FromMilliseconds(15),
            () => Store.Number("SELECT (SELECT count(*) FROM backlog) + (SELECT count(*) FROM wakeups)") == 0);
        Assert.DoesNotContain(Log.Lines, line => line.Text.Contains("Exception"));

        void Sometimes(ref int count)
        {
            if (random.Next(100) >= 8) return;
            count++;
            throw new StoreUnavailableException("The test failed this commit.");
        }
    }
}
