using Temporalio.Worker;

namespace Sostenuto.Tests.Crashes;

[Collection(nameof(RunsAlone))]
public sealed class KillTests
{
    private const int Workflows = 1_000;
    private const int Kills = 10;
    private const int AttemptsBetweenKills = 300;

    [ServerFact(Timeout = 5 * ServerFactAttribute.HangMilliseconds)]
    public async Task Ten_kills_under_a_thousand_workflows_lose_nothing_and_double_nothing()
    {
        using var folder = new TempFolder();
        var port = Ports.Reserve();
        Task<ChildProcess> ServeAsync() => Programs.ServeAsync("start", "--db", folder.Database, "--port", $"{port}");

        var server = await ServeAsync();
        try
        {
            var client = await TemporalClient.ConnectAsync(new($"127.0.0.1:{port}"));
            var load = new TallyLoad(client, "tally", Workflows);
            await load.StartAllAsync();
            await using var worker = new RunningWorker(
                client, new TemporalWorkerOptions("tally").AddWorkflow<Tally>().AddAllActivities(load.Adder));

            // Kills are paced by progress and not by time, so each one lands among calls in flight on a machine of any speed.
            var signalling = load.SignalAllAsync();
            for (var kill = 1; kill <= Kills; kill++)
            {
                await UntilAsync(() => signalling.IsFaulted || load.Adder.Attempts >= kill * AttemptsBetweenKills);
                await server.KillAsync();
                Assert.InRange(load.AcknowledgedSignals, 1, (Workflows * Tally.Signals) - 1);
                Assert.Equal("", server.Errors);
                server.Dispose();
                server = await ServeAsync();
            }

            await signalling;
            await load.FinishAndCheckAllAsync();
            await Replay.AllAsync(await load.HistoriesAsync(), WorkflowDefinition.Create<Tally>());
            Assert.NotEqual(0, load.FailedCalls);
            Assert.Equal("", server.Errors);
        }
        finally
        {
            server.Dispose();
        }
    }
}
