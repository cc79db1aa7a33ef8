using CsCheck;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Backlogs;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Backlogs;

public sealed class BacklogTests
{
    private static readonly BacklogBounds Tiny = new(Tasks: 8, Lanes: 3, LanesPerSweepPage: 2);

    [Fact]
    public void No_row_is_skipped_in_whatever_order_rows_commit_and_reads_return()
    {
        for (var seed = 1u; seed <= 3_000; seed++)
        {
            var (random, queue, held) = (new PCG(1, seed), new ModelQueue(Tiny), new Queue<BacklogTask>());
            var keys = 1 + (seed % 9);
            for (var i = 0; i < 150; i++)
            {
                var rank = new TaskRank(1 + (int)random.Next(2), new('k', (int)random.Next(keys)), 0.5f + random.Next(3));
                switch (random.Next(16))
                {
                    case < 3: queue.Backlog.Add(queue.Store(rank, offeredAt: random.Next(50))); break;
                    case 3: queue.Backlog.ExpectInStore(queue.Store(rank, offeredAt: random.Next(50)).Offer.Rank); break;
                    case < 8 when queue.TryTake() is { } taken: held.Enqueue(taken); break;
                    case 8 or 9 when held.TryDequeue(out var started): queue.Start(started); break;
                    case 10 when held.TryDequeue(out var failed): queue.Backlog.Return(failed); break;
                    case 11 when queue.IsReading: queue.EndRead(fails: true); break;
                    case > 11: queue.EndRead(); break;
                }

                Assert.Distinct(held);
                Assert.InRange(queue.Backlog.ReadyCount, 0, 2 * (Tiny.Lanes + Tiny.LanesPerSweepPage) * (Tiny.Tasks / 4));
            }

            foreach (var task in held) queue.Start(task);
            queue.Serve();
            Assert.True(queue.Rows == 0, $"Seed {seed} skipped {queue.Rows} rows.");
        }
    }

    [Fact]
    public void What_only_the_store_has_is_served_by_priority_and_in_each_lane_by_age()
    {
        var (random, queue) = (new PCG(1, 1), new ModelQueue(Tiny));
        for (var i = 0; i < 500; i++) queue.Store(new(1 + (int)random.Next(5), $"{random.Next(20)}", 1));

        var served = queue.Serve();
        Assert.Equal(500, served.Count);
        Assert.Equal(served.OrderBy(offer => offer.Rank.Priority), served);
        Assert.All(served.GroupBy(offer => offer.Rank), lane => Assert.Equal(lane.OrderBy(offer => offer.Number), lane));
    }

    [Fact]
    public void Keys_share_by_weight_and_a_newcomer_waits_for_no_backlog()
    {
        var queue = new ModelQueue(new());
        queue.Offer(5_000, "gold", weight: 9);
        queue.Offer(5_000, "plain");
        Assert.InRange(queue.Shares(1_000)["plain"], 99, 101);

        queue.Offer(1, "new", weight: 9);
        Assert.Contains("new", queue.Shares(3).Keys);
        Assert.InRange(queue.Backlog.ReadyCount, 1, 512);
    }

    [Fact]
    public void A_key_saves_up_no_credit_while_it_has_no_tasks()
    {
        var queue = new ModelQueue(new());
        queue.Offer(2_000, "early");
        queue.Serve(1_000);
        queue.Offer(1_000, "late");
        Assert.Equal(50, queue.Shares(100)["late"]);
    }

    [Fact]
    public void A_raised_weight_holds_at_once()
    {
        var queue = new ModelQueue(new());
        queue.Offer(500, "large");
        queue.Offer(500, "small", weight: 0.001f);
        Assert.Equal(["large"], queue.Shares(100).Keys);

        queue.Weights["small"] = 3;
        queue.Backlog.Reweigh();
        Assert.InRange(queue.Shares(100)["small"], 74, 76);
    }

    [Fact]
    public void With_more_keys_than_memory_holds_each_still_gets_its_weighted_share()
    {
        var queue = new ModelQueue(new(Tasks: 64, Lanes: 20, LanesPerSweepPage: 5));
        for (var key = 0; key < 100; key++) queue.Offer(100, $"{key:00}", weight: key % 2 == 0 ? 3 : 1);

        // Ten rounds.
        var shares = queue.Shares(2_000);
        Assert.Equal(100, shares.Count);
        Assert.All(shares, share => Assert.InRange(share.Value, share.Key[1] % 2 == 0 ? 24 : 8, share.Key[1] % 2 == 0 ? 36 : 12));
    }

    [Fact]
    public void Keys_that_a_limit_holds_back_hide_no_other_although_they_fill_the_memory()
    {
        for (var seed = 1u; seed <= 200; seed++)
        {
            var (random, queue) = (new PCG(1, seed), new ModelQueue(Tiny));
            var keys = Enumerable.Range(0, 5 + (int)random.Next(20)).Select(key => $"{key}").ToList();
            foreach (var key in keys) queue.Offer(9, key);
            queue.HeldKeys.UnionWith(keys);
            Assert.Empty(queue.Serve());

            queue.Offer(3, $"{random.Next(30)} new");
            Assert.Equal(3, queue.Serve().Count);
            queue.HeldKeys.Remove($"{random.Next(5)}");
            queue.Backlog.SearchAgain();
            Assert.Equal(9, queue.Serve().Count);
        }
    }

    [Fact]
    public void A_stream_of_new_keys_starves_no_old_one()
    {
        var queue = new ModelQueue(Tiny);
        for (var key = 0; key < 20; key++) queue.Offer(1, $"old {key}");
        var served = Enumerable.Range(0, 60).SelectMany(key =>
        {
            queue.Offer(1, $"new {key:00}");
            return queue.Serve(1);
        });
        Assert.Equal(20, served.Count(offer => offer.Rank.FairnessKey.StartsWith("old", StringComparison.Ordinal)));
    }
}
