using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Engine.Dispatch;

/// <summary>Who has polled a queue lately, and how many tasks it has handed out. Only DescribeTaskQueue reads it.</summary>
internal sealed class QueueTraffic(TimeProvider clock)
{
    public const int WindowSeconds = 30;

    private const int MostWorkers = 1_000;
    private static readonly TimeSpan WorkerMemory = TimeSpan.FromMinutes(5);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, DateTimeOffset> _polledAt = [];
    private readonly (long Second, int Offered, int Started)[] _seconds = new (long, int, int)[WindowSeconds];

    public void Polled(string identity)
    {
        lock (_lock)
        {
            if (_polledAt.Count >= MostWorkers && !_polledAt.ContainsKey(identity))
            {
                _polledAt.Remove(_polledAt.MinBy(p => p.Value).Key);
            }

            _polledAt[identity] = clock.GetUtcNow();
        }
    }

    public void Started(TaskOffer task)
    {
        var (now, offered) = (clock.GetUtcNow().ToUnixTimeSeconds(), task.OfferedAt / Micros.Second);
        lock (_lock)
        {
            At(now).Started++;
            if (offered > now - WindowSeconds && offered <= now) At(offered).Offered++;
        }
    }

    public List<PollerInfo> Workers()
    {
        lock (_lock)
        {
            return
            [
                .. _polledAt
                    .Where(poll => clock.GetUtcNow() - poll.Value < WorkerMemory)
                    .OrderByDescending(poll => poll.Value)
                    .Select(
                        poll => new PollerInfo
                        {
                            Identity = poll.Key,
                            LastAccessTime = Micros.ToTimestamp(Micros.Of(poll.Value)),
                        }),
            ];
        }
    }

    /// <summary>Of the tasks that have started: how many were offered within the window, and how many started in it.</summary>
    public (int Offered, int Started) Recent()
    {
        var since = clock.GetUtcNow().ToUnixTimeSeconds() - WindowSeconds;
        lock (_lock)
        {
            var recent = _seconds.Where(second => second.Second > since).ToList();
            return (recent.Sum(second => second.Offered), recent.Sum(second => second.Started));
        }
    }

    private ref (long Second, int Offered, int Started) At(long second)
    {
        ref var counts = ref _seconds[second % WindowSeconds];
        if (counts.Second != second) counts = (second, 0, 0);
        return ref counts;
    }
}
