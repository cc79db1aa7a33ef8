namespace Sostenuto.Tests.Crashes;

public sealed class Adder
{
    private int _additions;

    public int Additions => Volatile.Read(ref _additions);

    [Activity]
    public int Add(int sum, int more)
    {
        if (more == 1 && ActivityExecutionContext.Current.Info.Attempt == 1)
        {
            throw new ApplicationFailureException("The first attempt fails.");
        }

        Interlocked.Increment(ref _additions);
        return sum + more;
    }
}

/// <summary>Has every kind of state that a fault could lose or double: signals, activities, a retry and timers.</summary>
[Workflow]
public sealed class Tally
{
    public const int Signals = 3;

    private static readonly ActivityOptions Options = new()
    {
        StartToCloseTimeout = Seconds(5),
        RetryPolicy = new() { InitialInterval = Seconds(0.1), BackoffCoefficient = 1 },
    };

    private readonly List<int> _notes = [];
    private bool _finished;

    /// <summary>The only right result: each signal once, in the order of sending.</summary>
    public static string Expected(int number) => $"{number + 1 + 2 + 3}: 1 2 3";

    [WorkflowRun]
    public async Task<string> RunAsync(int sum)
    {
        for (var i = 0; i < Signals; i++)
        {
            await Workflow.WaitConditionAsync(() => _notes.Count > i);
            sum = await Workflow.ExecuteActivityAsync((Adder adder) => adder.Add(sum, _notes[i]), Options);
            if (i == 0) await Workflow.DelayAsync(Seconds(0.2));
        }

        await Workflow.WaitConditionAsync(() => _finished);
        return $"{sum}: {string.Join(' ', _notes)}";
    }

    /// <summary>A note of zero says that no more will come.</summary>
    [WorkflowSignal]
    public Task NoteAsync(int note)
    {
        if (note == 0) _finished = true;
        else _notes.Add(note);
        return Task.CompletedTask;
    }
}
