using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Telemetry;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Deployment.V1;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Engine.Dispatch;

/// <summary>Who has polled a queue lately, and how many tasks it has handed out. It is kept only to be shown.</summary>
internal sealed class QueueTraffic(TimeProvider clock)
{
    public const int WindowSeconds = 30;

    /// <summary>The rate that Temporal shows for a worker which asks for none. The Go SDK sends it to mean the same.</summary>
    public const double NoRate = 100_000;

    private const int MostWorkers = 1_000;
    private static readonly TimeSpan WorkerMemory = TimeSpan.FromMinutes(5);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, LastPoll> _lastPolls = [];
    private readonly Dictionary<int, (long Second, int Offered, int Started)[]> _secondsByPriority = [];

    public bool IsSticky { get; private set; }

    public bool HasWorkers
    {
        get
        {
            lock (_lock) return _lastPolls.Values.Any(poll => clock.GetUtcNow() - poll.At < WorkerMemory);
        }
    }

    /// <summary>Called when a poll begins, and again when it ends.</summary>
    public void Polled(Poll poll)
    {
        IsSticky = poll.NormalName is not null;
        lock (_lock)
        {
            if (_lastPolls.Count >= MostWorkers && !_lastPolls.ContainsKey(poll.Identity))
            {
                _lastPolls.Remove(_lastPolls.MinBy(p => p.Value.At).Key);
            }

            _lastPolls[poll.Identity] = new(clock.GetUtcNow(), poll.Rate, poll.Capabilities, poll.Deployment);
        }
    }

    public void Started(Poll poll, TaskOffer task)
    {
        var startedAt = Micros.Of(clock.GetUtcNow());
        Instruments.TaskStarted(poll, startedAt - task.OfferedAt);
        var (now, offered) = (startedAt / Micros.Second, task.OfferedAt / Micros.Second);
        lock (_lock)
        {
            At(task.Rank.Priority, now).Started++;
            if (offered > now - WindowSeconds && offered <= now) At(task.Rank.Priority, offered).Offered++;
        }
    }

    public List<PollerInfo> Workers()
    {
        lock (_lock)
        {
            return
            [
                .. _lastPolls
                    .Where(poll => clock.GetUtcNow() - poll.Value.At < WorkerMemory)
                    .OrderByDescending(poll => poll.Value.At)
                    .Select(poll => poll.Value.Describe(poll.Key)),
            ];
        }
    }

    /// <summary>Of the tasks that have started: how many were offered within the window, and how many started in it.</summary>
    public (int Offered, int Started) Recent(int priority)
    {
        var since = clock.GetUtcNow().ToUnixTimeSeconds() - WindowSeconds;
        lock (_lock)
        {
            var recent = _secondsByPriority.GetValueOrDefault(priority, []).Where(second => second.Second > since).ToList();
            return (recent.Sum(second => second.Offered), recent.Sum(second => second.Started));
        }
    }

    private ref (long Second, int Offered, int Started) At(int priority, long second)
    {
        if (!_secondsByPriority.TryGetValue(priority, out var seconds))
        {
            _secondsByPriority[priority] = seconds = new (long, int, int)[WindowSeconds];
        }

        ref var counts = ref seconds[second % WindowSeconds];
        if (counts.Second != second) counts = (second, 0, 0);
        return ref counts;
    }

    private readonly record struct LastPoll(
        DateTimeOffset At, double Rate, WorkerVersionCapabilities? Capabilities, WorkerDeploymentOptions? Deployment)
    {
        public PollerInfo Describe(string identity) => new()
        {
            Identity = identity,
            LastAccessTime = Micros.ToTimestamp(Micros.Of(At)),
            RatePerSecond = double.IsFinite(Rate) ? Rate : NoRate,
#pragma warning disable CS0612 // The capabilities are deprecated, but Temporal's own tools still show them.
            WorkerVersionCapabilities = Capabilities,
#pragma warning restore CS0612
            DeploymentOptions = Deployment,
        };
    }
}
