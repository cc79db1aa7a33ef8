using System.Collections.Concurrent;
using System.Diagnostics;
using Sostenuto.Tests.Faults.Processes;
using Temporalio.Activities;
using Temporalio.Api.Enums.V1;
using Temporalio.Workflows;

namespace Sostenuto.Bench.Cluster;

/// <summary>How long after a node's SIGKILL each of its workflows runs an activity again.</summary>
internal sealed class Takeover
{
    private const int Workflows = 120;
    private const int Rounds = 6;
    private const double TargetSeconds = 10;

    // The default for a workflow task. An activity has no default, and is given the same.
    private const double TaskTimeoutSeconds = 10;

    private readonly ConcurrentDictionary<string, ConcurrentQueue<Move>> _moves = new();

    public static Task RunAsync()
    {
        var takeover = new Takeover();
        return BenchCluster.RunAsync(worker => worker.AddWorkflow<Walker>().AddActivity(takeover.Step), takeover.MeasureAsync);
    }

    [Activity]
    public void Step()
    {
        var info = ActivityExecutionContext.Current.Info;
        _moves.GetOrAdd(info.WorkflowId ?? "", _ => new()).Enqueue(new(info.StartedTime, DateTime.UtcNow, info.Attempt));
    }

    private static string Summary(IEnumerable<Pause> pauses) => pauses.Select(pause => pause.Seconds).ToList() is [_, ..] seconds
        ? $"{seconds.Count} moved again: first {seconds.Min():0.0} s, median {seconds.Median():0.0} s, " +
            $"p99 {seconds.Percentile(0.99):0.0} s, last {seconds.Max():0.0} s; " +
            $"{seconds.Count(pause => pause > TargetSeconds)} after more than {TargetSeconds} s"
        : "none";

    private async Task<bool> MeasureAsync(BenchCluster cluster)
    {
        var pauses = new List<Pause>();
        for (var round = 1; round <= Rounds; round++)
        {
            var ofRound = await KillAsync(cluster, cluster.Processes.Nodes[round % ProcessCluster.Size], round);
            Console.WriteLine($"Round {round}: {Summary(ofRound.Where(pause => pause.WasOnVictim))}");
            pauses.AddRange(ofRound);
        }

        var ofVictims = pauses.FindAll(pause => pause.WasOnVictim);
        Console.WriteLine($"""
            Workflows of the killed node:    {Summary(ofVictims)}
              that lost no task:             {Summary(ofVictims.Where(pause => !pause.LostTask))}
              that waited for a lost task:   {Summary(ofVictims.Where(pause => pause.LostTask))}
            Workflows of the other nodes:    {Summary(pauses.Where(pause => !pause.WasOnVictim))}
              that waited for a lost task:   {Summary(pauses.Where(pause => !pause.WasOnVictim && pause.LostTask))}
            A task that is lost with the node waits for its own timeout, so its workflow is allowed {TaskTimeoutSeconds} s more.
            """);
        return ofVictims.Exists(pause => !pause.LostTask)
            && pauses.TrueForAll(pause => pause.Seconds <= TargetSeconds + (pause.LostTask ? TaskTimeoutSeconds : 0));
    }

    private async Task<Pause[]> KillAsync(BenchCluster cluster, NodeProcess victim, int round)
    {
        var walkers = new List<WorkflowHandle>();
        for (var number = 0; number < Workflows; number++)
        {
            var client = cluster.Clients[number % cluster.Clients.Count];
            walkers.Add(await client.StartWorkflowAsync((Walker w) => w.RunAsync(), new($"{round}-{number}", Traffic.Queue)));
        }

        var map = await cluster.Processes.UntilSpreadAsync(cluster.Limit);
        await UntilAllAsync(id => _moves.GetValueOrDefault(id)?.Count >= 5);
        var killedAt = DateTime.UtcNow;
        await victim.KillAsync();
        // An activity that the dying node had already handed out is no sign of a takeover.
        var goneAt = DateTime.UtcNow;
        Move? NextMove(string id) => _moves[id].FirstOrDefault(move => move.HandedOutAt > goneAt);
        await UntilAllAsync(id => NextMove(id) is not null);

        var pauses = await Task.WhenAll(walkers.Select(async walker =>
        {
            var move = NextMove(walker.Id) ?? throw new UnreachableException();
            await walker.TerminateAsync();
            var lostWorkflowTask = (await walker.FetchHistoryAsync()).Events.Any(e =>
                e.WorkflowTaskTimedOutEventAttributes?.TimeoutType == TimeoutType.StartToClose
                && e.EventTime.ToDateTime() > killedAt
                && e.EventTime.ToDateTime() <= move.RanAt);
            return new Pause(
                (move.RanAt - killedAt).TotalSeconds, map.Owns(victim, walker.Id), lostWorkflowTask || move.Attempt > 1);
        }));
        victim.Start();
        await cluster.Processes.UntilSpreadAsync(cluster.Limit);
        return pauses;

        async Task UntilAllAsync(Func<string, bool> condition)
        {
            while (!walkers.TrueForAll(walker => condition(walker.Id))) await Task.Delay(100, cluster.Limit);
        }
    }

    private sealed record Move(DateTime HandedOutAt, DateTime RanAt, int Attempt);

    private sealed record Pause(double Seconds, bool WasOnVictim, bool LostTask);

    /// <summary>Takes a step about once a second.</summary>
    [Workflow]
    public sealed class Walker
    {
        [WorkflowRun]
        public async Task RunAsync()
        {
            while (true)
            {
                await Workflow.ExecuteActivityAsync(
                    (Takeover takeover) => takeover.Step(),
                    new() { StartToCloseTimeout = TimeSpan.FromSeconds(TaskTimeoutSeconds) });
                await Workflow.DelayAsync(Workflow.Random.Next(500, 1_500));
            }
        }
    }
}
