using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Stores;

/// <summary>Wake-ups and the backlog.</summary>
public abstract class QueueContract(bool onPostgres) : StoreTest(onPostgres)
{
    private static readonly WakeupKey Never = new(long.MaxValue, Guid.Empty);

    private readonly Guid _runId = Guid.NewGuid();

    [Fact]
    public async Task Wakeups_of_one_instant_are_ordered_as_the_engine_orders_them()
    {
        var keys = Enumerable.Range(0, 100).Select(_ => new WakeupKey(5, Guid.NewGuid())).ToList();
        Store.Commit([.. keys.Select(key => Step(Run(key.RunId) with { WakeAt = key.DueAt }))]);
        keys.Sort();

        Assert.Equal(keys[11..60], (await Store.ReadWakeupsAsync(keys[10].Successor(), keys[60], 100)).Select(w => w.Key));
    }

    [Fact]
    public async Task A_wakeup_is_kept_moved_or_removed()
    {
        (long From, long To)[] changes = [(0, 5), (5, 5), (5, 3), (3, 0)];
        foreach (var (step, (from, to)) in changes.Index())
        {
            Commit(Run(_runId, step + 1) with { PreviousWakeAt = from, WakeAt = to });
            Assert.Equal(to == 0 ? [] : [new Wakeup(new(to, _runId), Workflow)], await Store.ReadWakeupsAsync(default, Never, 9));
        }
    }

    [Theory]
    [InlineData(null, "1 2 3")]
    [InlineData(new[] { 2 }, "2 5 8")]
    [InlineData(new[] { 255, 0, 2 }, "2 3 5")]
    [InlineData(new int[0], "")]
    public async Task The_limit_counts_only_the_wakeups_of_the_shards_asked_for(int[] shards, string dueAt)
    {
        Store.Commit(
            [.. Enumerable.Range(1, 12).Select(at => Step(Run(Guid.NewGuid()) with { WakeAt = at }) with { Shard = at % 3 })]);

        Assert.Equal(dueAt, string.Join(' ', (await Store.ReadWakeupsAsync(default, Never, 3, shards)).Select(w => w.Key.DueAt)));
    }

    [Fact]
    public async Task A_lane_gives_its_oldest_tasks_and_no_others_until_they_are_withdrawn()
    {
        var queue = $"{LongText()}a";
        TaskOffer[] lane = [Offer(queue, at: 1, number: 3), Offer(queue, at: 2, number: 1), Offer(queue, at: 2, number: 2)];
        TaskOffer[] others =
        [
            Offer($"{LongText()}b", 0, 4),
            Offer(queue, 0, 5, key: "other"),
            Offer(queue, 0, 6, priority: 1),
            Offer(queue, 0, 7) with { Kind = TaskKind.Workflow },
        ];
        Commit(Run(_runId) with { Offered = [.. lane.Reverse(), .. others] });

        Assert.Equal(lane[..2].Select(Task), await Store.ReadBacklogAsync(Key(queue), 3, "", limit: 2));
        Commit(Run(_runId, revision: 2) with { Withdrawn = [lane[1]] });
        Assert.Equal([Task(lane[0]), Task(lane[2])], await Store.ReadBacklogAsync(Key(queue), 3, "", limit: 9));

        BacklogTask Task(TaskOffer offer) => new(Workflow, _runId, offer);
    }

    [Fact]
    public async Task Lanes_are_paged_in_the_order_of_their_bytes_each_with_the_weight_of_its_oldest_task()
    {
        string[] keys = ["", "B", "a", "a\0", "a b", "\uFFFD", "\U0001F600"];
        var offers = keys.SelectMany(
            (key, at) => new[] { Offer("q", 2, at, key: key), Offer("q", 1, at, key: key, weight: 0.1f) });
        Commit(Run(_runId) with { Offered = [.. offers, Offer("q", 1, 1, priority: 4, key: "later")] });

        Assert.Equal(keys.Select(key => new TaskRank(3, key, 0.1f)), await Store.ReadLanesAsync(Key("q"), 3, null, limit: 9));
        foreach (var (at, key) in keys.Index())
        {
            Assert.Equal(keys.Skip(at + 1).Take(2), (await Store.ReadLanesAsync(Key("q"), 3, key, 2)).Select(l => l.FairnessKey));
        }
    }

    [Fact]
    public async Task A_backlog_is_measured_by_priority()
    {
        TaskOffer[] offers = [Offer("q", 4, 1), Offer("q", 6, 2, key: "a"), Offer("q", 9, 3, priority: 1), Offer("r", 1, 4)];
        Commit(Run(_runId) with { Offered = offers });

        Assert.Equal([new(1, 1, 9, 1), new(3, 2, 4, 1)], await Store.MeasureBacklogAsync(Key("q"), recentSince: 6));
    }

    private static TaskOffer Offer(string queue, long at, long number, int priority = 3, string key = "", float weight = 1) =>
        new(TaskKind.Activity, queue, new(priority, key, weight), at, number, ScheduledEventId: number + 10);

    private QueueKey Key(string queue) => QueueKey.Of(Workflow, Offer(queue, 0, 0));

    public sealed class OnSqlite() : QueueContract(onPostgres: false);

    public sealed class OnPostgres() : QueueContract(onPostgres: true);
}
