namespace Sostenuto.Tests.Crashes;

/// <summary>
/// Has every effect between runs that a fault could lose or double. Each of its two legs takes an update and runs a child,
/// and the first leg's child signals back.
/// </summary>
[Workflow]
public sealed class Relay
{
    private readonly int _leg;
    private readonly List<string> _log;
    private int _echoes;
    private bool _isUpdated;
    private bool _mayEnd;

    [WorkflowInit]
    public Relay(int leg, List<string> log) => (_leg, _log) = (leg, log);

    /// <summary>The only right result.</summary>
    public static string Expected => "update 0, child 0, echoes 1, update 1, child 1, echoes 0";

    [WorkflowRun]
    public async Task<string> RunAsync(int leg, List<string> _)
    {
        await Workflow.WaitConditionAsync(() => _isUpdated);
        _log.Add(await Workflow.ExecuteChildWorkflowAsync((Echo e) => e.RunAsync(leg), new() { TaskTimeout = Seconds(3) }));
        await Workflow.WaitConditionAsync(() => _mayEnd);
        _log.Add($"echoes {_echoes}");
        return leg == 1 ? string.Join(", ", _log) : throw Workflow.CreateContinueAsNewException((Relay r) => r.RunAsync(1, _log));
    }

    [WorkflowUpdateValidator(nameof(NoteAsync))]
    public void CheckNote(int leg) => ArgumentOutOfRangeException.ThrowIfNotEqual(leg, _leg);

    [WorkflowUpdate]
    public Task NoteAsync(int leg)
    {
        _log.Add($"update {leg}");
        return Task.FromResult(_isUpdated = true);
    }

    [WorkflowSignal]
    public Task EchoAsync() => Task.FromResult(_echoes++);

    /// <summary>Names its leg, because a repeat that reaches the next run is a new signal there.</summary>
    [WorkflowSignal]
    public Task EndAsync(int leg) => Task.FromResult(_mayEnd |= leg == _leg);
}

[Workflow]
public sealed class Echo
{
    [WorkflowRun]
    public async Task<string> RunAsync(int leg)
    {
        if (leg == 0)
        {
            await Workflow.GetExternalWorkflowHandle<Relay>(Workflow.Info.Parent.WorkflowId).SignalAsync(r => r.EchoAsync());
        }

        return $"child {leg}";
    }
}
