using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using static Sostenuto.Tests.Stores.SearchedRuns;

namespace Sostenuto.Tests.Postgres;

/// <summary>The commits of several nodes do not end in the order in which they began, nor in that of their keys.</summary>
public sealed class OvertakingTests : PostgresTest
{
    [ServerTheory]
    [InlineData(9, "slow,open,other,fast,closed")]
    [InlineData(1, "open,other,slow,fast,closed")]
    public async Task A_run_whose_close_was_overtaken_before_the_first_page_is_listed_once(long startedAt, string expected)
    {
        Runs.Write("closed", Closed(2, 10));
        Runs.Write("open", Open(5));
        Runs.Write("other", Open(4));
        Runs.Write("slow", Open(startedAt));
        var release = await HoldCommitAsync(Runs.Step("slow", Closed(startedAt, 11)), "listings");
        Runs.Write("fast", Closed(3, 12));

        Assert.Equal(expected, string.Join(',', Runs.List("", pageSize: 1, betweenPages: () => release().Wait())));
        Assert.Equal(["open", "other", "fast", "slow", "closed"], Runs.List(""));
    }

    [ServerFact]
    public void Closes_keep_their_order_on_a_server_that_has_counted_fewer_transactions()
    {
        Runs.Write("before", Closed(1, 2));
        Runs.Write("open", Open());
        Database.Run("UPDATE listings SET closed_order = closed_order + 1000000000");

        OpenAnother().Commit([Runs.Step("after", Closed(1, 2))]);
        Assert.Equal(["open", "after", "before"], Runs.List("", pageSize: 1));
    }

    [ServerTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_older_task_that_commits_after_a_read_of_its_lane_heads_the_next_read(bool laneWasEmpty)
    {
        var release = await HoldCommitAsync(Step(Run(Guid.NewGuid()) with { Offered = [Offer(at: 2)] }), "backlog");
        long[] first = laneWasEmpty ? [] : [5];
        var overtaking = Step(Run(Guid.NewGuid()) with { Offered = [.. first.Select(Offer)] });
        Store.Commit([overtaking with { Workflow = new(NamespaceId, "other") }]);
        Assert.Equal(first, await ReadAsync());

        await release();
        Assert.Equal([2, .. first], await ReadAsync());
        Commit(Run(Guid.NewGuid()) with { Offered = [Offer(at: 1), Offer(at: 9)] });
        Assert.Equal([1, 2, .. first, 9], await ReadAsync());

        static TaskOffer Offer(long at) => new(TaskKind.Activity, "queue", new(3, "", 1), at, Number: at, ScheduledEventId: 5);

        async Task<IEnumerable<long>> ReadAsync() =>
            (await Store.ReadBacklogAsync(QueueKey.Of(Workflow, Offer(0)), 3, "", limit: 9)).Select(task => task.Offer.OfferedAt);
    }
}
