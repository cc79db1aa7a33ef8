using Temporalio.Api.Common.V1;
using Temporalio.Converters;

namespace Sostenuto.Tests.Crashes;

/// <summary>
/// Drives many <see cref="Tally"/> workflows as a careful client does: a call that fails is sent again under its request id.
/// </summary>
internal sealed class TallyLoad(ITemporalClient client, string queue, int workflows)
{
    private const int Lead = 300;

    private readonly Persistence _client = new();
    private int _acknowledgedSignals;

    public Adder Adder { get; } = new();

    public int AcknowledgedSignals => Volatile.Read(ref _acknowledgedSignals);

    public int FailedCalls => _client.FailedCalls;

    public Task StartAllAsync() =>
        ForEachAsync(number => _client.InsistAsync(() => client.WorkflowService.StartWorkflowExecutionAsync(new()
        {
            Namespace = "default",
            WorkflowId = Id(number),
            WorkflowType = new() { Name = nameof(Tally) },
            TaskQueue = new() { Name = queue },
            RequestId = "start",
            Input = Pack(number),
            WorkflowTaskTimeout = new() { Seconds = 5 },
        })));

    /// <summary>Stays just ahead of the worker, so that a fault at any point of the progress meets both at work.</summary>
    public async Task SignalAllAsync()
    {
        for (var note = 1; note <= Tally.Signals; note++)
        {
            await ForEachAsync(async number =>
            {
                await UntilAsync(() => AcknowledgedSignals < (Adder.Attempts * Tally.Signals / (Tally.Signals + 1)) + Lead);
                await SignalAsync(number, note);
                Interlocked.Increment(ref _acknowledgedSignals);
            });
        }
    }

    public async Task FinishAndCheckAllAsync()
    {
        await ForEachAsync(number => SignalAsync(number, 0));
        await ForEachAsync(number =>
            _client.InsistAsync(async () => Assert.Equal(Tally.Expected(number), await Handle(number).GetResultAsync<string>())));
    }

    public async Task<List<Temporalio.Common.WorkflowHistory>> HistoriesAsync() =>
        [.. await Task.WhenAll(Enumerable.Range(0, workflows).Select(number => Handle(number).FetchHistoryAsync()))];

    private static string Id(int number) => $"tally-{number}";

    private static Payloads Pack(int value) => new() { Payloads_ = { DataConverter.Default.PayloadConverter.ToPayload(value) } };

    private WorkflowHandle Handle(int number) => client.GetWorkflowHandle(Id(number));

    private Task ForEachAsync(Func<int, Task> act) => Persistence.ForEachAsync(workflows, act);

    private Task SignalAsync(int number, int note) =>
        _client.InsistAsync(() => client.WorkflowService.SignalWorkflowExecutionAsync(new()
        {
            Namespace = "default",
            WorkflowExecution = new() { WorkflowId = Id(number) },
            SignalName = "Note",
            RequestId = $"note {note}",
            Input = Pack(note),
        }));
}
