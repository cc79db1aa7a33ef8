using Sostenuto.Tests.Faults.Checking;
using Temporalio.Runtime;
using Temporalio.Worker;

namespace Sostenuto.Tests.Faults.Load;

/// <summary>A stock client and a stock worker on each node.</summary>
internal sealed class Callers(Journal journal) : IAsyncDisposable
{
    // Faults make the SDK warn of each call that fails.
    private static readonly TemporalRuntime Quiet = new(new()
    {
        Telemetry = new() { Logging = new(new TelemetryFilterOptions("off")) },
    });

    private readonly List<RunningWorker> _workers = [];

    public static WorkflowDefinition[] Workflows { get; } =
        [WorkflowDefinition.Create<Ledger>(), WorkflowDefinition.Create<Messenger>(), WorkflowDefinition.Create<Sleeper>()];

    public Journal Journal => journal;

    public List<RecordedClient> Nodes { get; } = [];

    public async Task ConnectAsync(string address)
    {
        var client = await TemporalClient.ConnectAsync(new(address) { Runtime = Quiet });
        var options = new TemporalWorkerOptions(RecordedClient.Queue) { StickyQueueScheduleToStartTimeout = Seconds(1) };
        foreach (var workflow in Workflows) options.AddWorkflow(workflow);
        _workers.Add(new(client, options.AddActivity(journal.RecordWaking)));
        Nodes.Add(new(Nodes.Count, client, journal));
    }

    /// <summary>Repeats a call through one node after another, as a careful client does, until one acknowledges it.</summary>
    public async Task<Operation> InsistAsync(int firstNode, Func<RecordedClient, Task<Operation>> call, CancellationToken limit)
    {
        for (var node = firstNode; ; node++)
        {
            if (await call(Nodes[node % Nodes.Count]) is { IsAcknowledged: true } done) return done;
            await Task.Delay(200, limit);
        }
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(_workers.Select(worker => worker.DisposeAsync().AsTask())).WaitAsync(Seconds(90));
}
