using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Inspection;

/// <summary>Says why a task is still in its queue. A standby cannot tell: the workers that count poll another cluster.</summary>
internal sealed class QueueWaits(IApi api, string space, long now, bool seesWorkers)
{
    private const int MostQueuesAsked = 20;

    // A worker with a free slot polls again at once, and a poll that is held back lasts a minute.
    private const long Prompt = 5 * Micros.Second;
    private const long LongestPoll = 70 * Micros.Second;

    private readonly Dictionary<(string, TaskQueueType), DescribeTaskQueueResponse> _queues = [];

    public async Task<Waiting> ExplainAsync(string task, string name, TaskQueueType type, long since)
    {
        var queue = await QueueAsync(name, type);
        var (quiet, waited) = (queue is null ? 0 : Quiet(queue), now - since);
        var waits = waited < Micros.Second ? $"{task} waits" : $"{task} has waited for {Words.Span(waited)}";
        Waiting wait = queue switch
        {
            { Pollers.Count: 0 } => new($"No worker is polling task queue {name}, where {waits}.", IsTrouble: true),
            { EffectiveRateLimit: { } limit } when quiet < LongestPoll => Limited(limit.RequestsPerSecond, ""),
            { Config.FairnessKeysRateLimitDefault.RateLimit: { } limit } when quiet < LongestPoll =>
                Limited(limit.RequestsPerSecond, " for each fairness key"),
            _ when quiet > Prompt && waited > Prompt => new(
                $"No worker has polled task queue {name} for {Words.Span(quiet)}, and {waits}. They are stopped, or all busy.",
                IsTrouble: true),
            _ => new($"In task queue {name}, {waits}."),
        };
        return wait with { TaskQueue = name };

        Waiting Limited(double rate, string scope) =>
            new($"Task queue {name}, where {waits}, is limited to {Words.Rate(rate)}{scope}.", IsTrouble: rate == 0);
    }

    public async Task<bool> IsPolledAsync(string name) =>
        await QueueAsync(name, TaskQueueType.Workflow) is not { } queue || Quiet(queue) < LongestPoll;

    private long Quiet(DescribeTaskQueueResponse queue) =>
        now - queue.Pollers.Select(poller => Micros.Of(poller.LastAccessTime)).Append(0).Max();

    private async Task<DescribeTaskQueueResponse?> QueueAsync(string name, TaskQueueType type) =>
        _queues.GetValueOrDefault((name, type)) ?? (!seesWorkers || _queues.Count >= MostQueuesAsked
            ? null
            : _queues[(name, type)] = await api.DescribeQueueAsync(space, name, type, withFigures: false));
}
