using System.Collections.Concurrent;
using BitFaster.Caching.Lru;
using Sostenuto.Core.Activities;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.RetryBudgets;

/// <summary>Holds back the retries that a step offers beyond the budget, and offers them when their turn comes.</summary>
internal sealed class RetryLines : IDisposable
{
    private const int MostTypesOfNamespace = 1_000;

    private readonly ConcurrentDictionary<Guid, ConcurrentLru<string, RetryLine>> _lines = new();
    private readonly WorkflowRuns _runs;
    private readonly ShardLeases _shards;
    private readonly TimeProvider _clock;

    public RetryLines(
        WorkflowRuns runs, NamespaceRegistry namespaces, ShardLeases shards, LiveSettings settings, TimeProvider clock)
    {
        (_runs, _shards, _clock) = (runs, shards, clock);
        settings.Changed += FollowSettings;
        shards.Gained += FollowSettings;
        namespaces.Changed += id =>
        {
            if (!namespaces.IsLive(id) && _lines.TryRemove(id, out var lines)) lines.Clear();
        };
    }

    /// <summary>
    /// Comes before the commit. If the line calls a retry at once, that call waits for the run's turn, and so finds it held.
    /// </summary>
    public void HoldExcess(Namespace space, Step step)
    {
        var (run, budget) = (step.Run, space.Settings.RetryBudget);
        if (!budget.Enabled) return;
        foreach (var due in HeldRetries.Candidates(step))
        {
            var retry = new WaitingRetry(run.Workflow.WorkflowId, run.Id, due.Activity.ScheduledEventId);
            if (budget.Covers(due.ActivityType) && Line(space, due.ActivityType).Ask(retry) is { } wait)
            {
                HeldRetries.Hold(step, due, step.Now + wait);
            }
        }
    }

    /// <summary>An attempt earns when it starts, not when it is scheduled: a backlog puts no load on a service.</summary>
    public void Earn(Namespace space, Step step)
    {
        var budget = space.Settings.RetryBudget;
        if (!budget.Enabled) return;
        foreach (var fact in step.ActivityFacts)
        {
            if (fact is AttemptStarted { Number: 1, ActivityType: var type } && budget.Covers(type))
            {
                Line(space, type).Earn(budget.Share);
            }
        }
    }

    public void Dispose()
    {
        foreach (var lines in _lines.Values) lines.Clear();
    }

    private void FollowSettings()
    {
        foreach (var line in _lines.Values.SelectMany(lines => lines)) line.Value.FollowSettings();
    }

    /// <summary>Each node has the part of the floor that it has of the workflows.</summary>
    private double FloorRate(RetryBudget budget, string activityType) =>
        budget.Covers(activityType) ? budget.FloorRate * _shards.Share : double.PositiveInfinity;

    private RetryLine Line(Namespace space, string activityType) =>
        _lines.GetOrAdd(space.Id, _ => new(MostTypesOfNamespace)).GetOrAdd(
            activityType,
            type => new(() => FloorRate(space.Settings.RetryBudget, type), retry => AdmitAsync(space, retry), _clock));

    private async Task<bool> AdmitAsync(Namespace space, WaitingRetry retry)
    {
        try
        {
            return await _runs.StepAsync(
                new(space, retry.WorkflowId, retry.RunId), step => HeldRetries.Admit(step.Core, retry.ScheduledEventId));
        }
        catch (Exception failure)
        {
            // A commit that failed may have gone through, so only a refusal, as of a deleted run, gives the turn back.
            // If the retry is still held, its own wake-up brings it here again, and reports any fault of its run.
            return failure is not RefusalException;
        }
    }
}
