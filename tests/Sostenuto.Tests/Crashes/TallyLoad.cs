using Temporalio.Api.Common.V1;
using Temporalio.Converters;

namespace Sostenuto.Tests.Crashes;

/// <summary>
/// Drives many <see cref="Tally"/> workflows as a careful client does: a call that fails is sent again under its request id.
/// </summary>
internal sealed class TallyLoad(ITemporalClient client, string queue, int workflows)
{
    private const int Waves = 10;

    private readonly Persistence _client = new();

    public Adder Adder { get; } = new();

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

    /// <summary>
    /// Signals in waves that stay just ahead of the worker. A fault halfway through a wave meets both at work,
    /// on a machine of any speed.
    /// </summary>
    public async Task SignalAllAsync(Func<Task> halfwayThroughEachWave = null)
    {
        var size = workflows * Tally.Signals / Waves;
        for (var sent = 0; sent < size * Waves; sent += size)
        {
            await UntilAsync(() => Adder.Additions >= sent - (size / 2));
            var (acknowledged, halfway) = (0, new TaskCompletionSource());
            var wave = Persistence.ForEachAsync(size, async place =>
            {
                var (round, number) = Math.DivRem(sent + place, workflows);
                await SignalAsync(number, note: round + 1);
                if (Interlocked.Increment(ref acknowledged) == size / 2) halfway.SetResult();
            });

            await await Task.WhenAny(halfway.Task, wave);
            if (halfwayThroughEachWave is not null) await halfwayThroughEachWave();
            await wave;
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
