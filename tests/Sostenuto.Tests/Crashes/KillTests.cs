using Temporalio.Worker;

namespace Sostenuto.Tests.Crashes;

[SlowTier]
[Collection(nameof(RunsAlone))]
public sealed class KillTests
{
    private const int Workflows = 1_000;

    [ServerFact(Timeout = 5 * ServerFactAttribute.HangMilliseconds)]
    public async Task Ten_kills_under_a_thousand_workflows_lose_nothing_and_double_nothing()
    {
        using var server = new KilledServer();
        var client = await server.StartAsync();
        var load = new TallyLoad(client, "tally", Workflows);
        await load.StartAllAsync();
        await using var worker = new RunningWorker(
            client, new TemporalWorkerOptions("tally").AddWorkflow<Tally>().AddAllActivities(load.Adder));

        await load.SignalAllAsync(halfwayThroughEachWave: server.KillAndRestartAsync);
        await load.FinishAndCheckAllAsync();
        await Replay.AllAsync(await load.HistoriesAsync(), WorkflowDefinition.Create<Tally>());
        Assert.NotEqual(0, load.FailedCalls);
        Assert.Equal("", server.Errors);
    }

    [ServerFact(Timeout = 5 * ServerFactAttribute.HangMilliseconds)]
    public async Task Ten_kills_among_updates_children_new_runs_resets_and_schedules_lose_nothing_and_double_nothing()
    {
        const int Kills = 10;
        const int Relays = 200;
        using var server = new KilledServer();
        var client = await server.StartAsync();
        var (load, options) = (new RelayLoad(client, "relay", Relays), new TemporalWorkerOptions("relay").AddWorkflow<Relay>());
        RelayLoad.Configure(options);
        await using var worker = new RunningWorker(client, options);

        var work = load.RunAsync();
        for (var kill = 1; kill <= Kills; kill++)
        {
            await UntilAsync(() => work.IsFaulted || load.Stages >= kill * Relays * RelayLoad.StagesEach / (Kills + 2));
            await server.KillAndRestartAsync();
        }

        await work;
        await Replay.AllAsync(await client.ListWorkflowHistoriesAsync("").ToListAsync(), [.. options.Workflows]);
        Assert.Equal("", server.Errors);
    }
}
