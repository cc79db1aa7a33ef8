using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Stores;

public abstract class ReplicationContract(bool onPostgres) : StoreTest(onPostgres)
{
    private IReplicationStore Replication => Store.Replication;

    [Fact]
    public async Task A_task_is_committed_with_its_step_or_not_at_all()
    {
        Assert.Throws<ShardLostException>(() => Store.Commit([WithTask(1), WithTask(2) with { Epoch = 9 }]));
        Assert.Equal(0, Rows("replication_tasks", "runs"));

        Store.Commit([WithTask(1), Step(Run(Guid.NewGuid())), WithTask(2)]);

        Assert.Equal([1, 2], (await Replication.ReadTasksAsync(new(Shard, 0), 9, 9, 999)).Select(row => row.Id));
    }

    [Fact]
    public async Task Tasks_are_read_measured_and_deleted_by_shard_and_level()
    {
        Store.Commit([.. Enumerable.Range(1, 6).Select(id => WithTask(id)), WithTask(9) with { Shard = 8 }]);

        Assert.Equal([3, 4, 5], await ReadAsync(limit: 9, byteBudget: 999));
        Assert.Equal([3, 4], await ReadAsync(limit: 2, byteBudget: 999));
        Assert.Equal([3, 4], await ReadAsync(limit: 9, byteBudget: 11));
        Assert.Equal((3, 500), await Replication.MeasureTasksAsync([new(Shard, 4), new(8, 0), new(9, 0)]));
        Assert.Equal((0, 0), await Replication.MeasureTasksAsync([new(Shard, 6)]));

        Assert.Equal(3, await Replication.DeleteTasksAsync([new(Shard, 4), new(8, 9)], limit: 3));
        Assert.Equal(2, await Replication.DeleteTasksAsync([new(Shard, 4), new(8, 9)], limit: 3));
        Assert.Equal([5], await ReadAsync(limit: 9, byteBudget: 999));

        async Task<IEnumerable<long>> ReadAsync(int limit, int byteBudget) =>
            (await Replication.ReadTasksAsync(new(Shard, 2), throughId: 5, limit, byteBudget)).Select(row => row.Id);
    }

    [Fact]
    public async Task A_level_never_falls_and_the_topology_is_replaced_only_as_it_was_read()
    {
        var cluster = Guid.NewGuid();
        await Replication.WriteAcksAsync([new(cluster, 1, 5), new(cluster, 2, 5)]);
        await Replication.WriteAcksAsync([new(cluster, 1, 4), new(cluster, 2, 6)]);
        Assert.Equal([new(cluster, 1, 5), new(cluster, 2, 6)], (await Replication.ReadAcksAsync()).OrderBy(ack => ack.Shard));

        Assert.Null(await Replication.ReadTopologyAsync());
        Assert.True(await Replication.WriteTopologyAsync([1], previous: null));
        Assert.False(await Replication.WriteTopologyAsync([2], previous: null));
        Assert.False(await Replication.WriteTopologyAsync([2], previous: [9]));
        Assert.True(await Replication.WriteTopologyAsync([3], previous: [1]));
        Assert.Equal([3], await Replication.ReadTopologyAsync());
    }

    [Fact]
    public async Task Dead_letters_are_kept_by_source_and_no_id_is_used_twice()
    {
        await Replication.AddDeadLetterAsync("east", NamespaceId, [1]);
        await Replication.AddDeadLetterAsync("west", NamespaceId, [2]);
        await Replication.AddDeadLetterAsync("east", Guid.Empty, [3]);
        var east = await Replication.ReadDeadLettersAsync("east", afterId: 0, limit: 9, byteBudget: 9);

        Assert.Equal([1, 3], east.Select(row => row.Data[0]));
        Assert.Equal([("east", 2), ("west", 1)], await Replication.CountDeadLettersAsync(namespaceId: null));
        Assert.Equal([("east", 1), ("west", 1)], await Replication.CountDeadLettersAsync(NamespaceId));
        Assert.Equal(2, await Replication.DeleteDeadLettersAsync("east", 0, east[1].Id));
        await Replication.AddDeadLetterAsync("east", NamespaceId, [4]);
        Assert.Single(await Replication.ReadDeadLettersAsync("east", afterId: east[1].Id, limit: 9, byteBudget: 9));
    }

    [Fact]
    public async Task A_branch_is_replaced_with_its_listing_and_a_new_run_need_not_become_current()
    {
        var (runId, other) = (Guid.NewGuid(), Guid.NewGuid());
        Commit(Run(runId) with
        {
            History = [new(1, [1]), new(3, [2]), new(6, [3])],
            Listing = Listed(new("Flow", "queue", WorkflowExecutionStatus.Completed, 10) { ClosedAt = 20 }),
        });

        var replacement = Run(runId, revision: 2) with
        {
            ReplacesFrom = 3,
            History = [new(3, [4])],
            Listing = Listed(new("Flow", "queue", WorkflowExecutionStatus.Running, 15)),
        };
        Store.Commit([Step(replacement, Run(other)) with { CurrentRunId = runId }]);

        Assert.Equal([1, 4], (await Store.ReadHistoryAsync(runId, 1, 9, 999)).Select(batch => batch.Data[0]));
        Assert.Equal(runId, (await Store.ReadCurrentRunAsync(Workflow)).RunId);
        Assert.Equal(15, Database.Number("SELECT started_at FROM listings WHERE closed_order IS NULL"));

        static ListingChange Listed(Listing listing) => new(listing, new Dictionary<string, Temporalio.Api.Common.V1.Payload>());
    }

    private StepWrite WithTask(long id) => Step(Run(Guid.NewGuid())) with { ReplicationTask = new(id, 100 * id, new byte[10]) };

    public sealed class OnSqlite() : ReplicationContract(onPostgres: false);

    public sealed class OnPostgres() : ReplicationContract(onPostgres: true);
}
