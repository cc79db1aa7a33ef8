using Temporalio.Common;

namespace Sostenuto.Tests.Upgrades;

/// <summary>Does the one thing that its input names, and returns a word that shows that it went as it should.</summary>
[Workflow]
public sealed class Sampler
{
    public static readonly SearchAttributeKey<string> Tier = SearchAttributeKey.CreateKeyword("Tier");
    public static readonly SearchAttributeKey<long> Amount = SearchAttributeKey.CreateLong("Amount");

    /// <summary>Outlasts a kill that follows at once. No test fails if a slow machine lets the delay pass first.</summary>
    public static readonly TimeSpan Delay = TimeSpan.FromSeconds(4);

    private readonly List<string> _signals = [];

    [WorkflowRun]
    public async Task<string> RunAsync(string what)
    {
        switch (what)
        {
            case "complete":
                return "completed";
            case "fail":
                throw new ApplicationFailureException("Failed on purpose.");
            case "retry":
                return Workflow.Info.Attempt == 1 ? throw new ApplicationFailureException("Not yet.") : "retried";
            case "sleep":
                await Workflow.DelayAsync(Delay);
                return "slept";
            case "activity":
                return await ActivityAsync();
            case "parent":
                return await ParentAsync();
            default:
                Workflow.UpsertTypedSearchAttributes(Amount.ValueSet(42));
                Workflow.UpsertMemo(MemoUpdate.ValueSet("upserted", "yes"));
                return await ReleasedAsync();
        }
    }

    [WorkflowSignal]
    public Task ReleaseAsync(string word)
    {
        _signals.Add(word);
        return Task.CompletedTask;
    }

    [WorkflowUpdate]
    public Task<string> WatchAsync() => ReleasedAsync();

    private async Task<string> ReleasedAsync()
    {
        await Workflow.WaitConditionAsync(() => _signals.Count > 0, TimeSpan.FromHours(1));
        return string.Join(' ', _signals);
    }

    /// <summary>Each has a queue of its own, named as the workflow is, from which the test takes the attempts itself.</summary>
    private static Task<string> ActivityAsync() => Workflow.ExecuteActivityAsync<string>("Work", [], new()
    {
        ActivityId = "work",
        TaskQueue = Workflow.Info.WorkflowId,
        StartToCloseTimeout = TimeSpan.FromHours(1),
        HeartbeatTimeout = TimeSpan.FromMinutes(30),
        RetryPolicy = new() { InitialInterval = Delay, MaximumAttempts = 3, NonRetryableErrorTypes = ["Fatal"] },
        Priority = new(priorityKey: 2, fairnessKey: "tenant"),
    });

    /// <summary>It leaves one of its children open, which its parent-close policy must then terminate.</summary>
    private async Task<string> ParentAsync()
    {
        var awaited = await Workflow.StartChildWorkflowAsync((Sampler s) => s.RunAsync("wait"), new() { Id = "awaited child" });
        await Workflow.StartChildWorkflowAsync((Sampler s) => s.RunAsync("wait"), new() { Id = "left child" });
        var word = await ReleasedAsync();
        await awaited.SignalAsync(s => s.ReleaseAsync(word));
        return $"child {await awaited.GetResultAsync()}";
    }
}
