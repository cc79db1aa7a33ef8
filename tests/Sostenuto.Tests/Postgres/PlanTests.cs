using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Storage;
using Sostenuto.Postgres.Connections;
using static Sostenuto.Tests.Stores.SearchedRuns;

namespace Sostenuto.Tests.Postgres;

/// <summary>Counts the pages that calls touch, which must not grow with the tables or with their dead rows.</summary>
public sealed class PlanTests : PostgresTest
{
    private const int Many = 10_000;

    private static readonly string[] Tables =
        ["runs", "current_runs", "run_parts", "history", "wakeups", "backlog", "listings", "listing_values"];

    private Sostenuto.Postgres.PostgresStore _store;

    public override async ValueTask InitializeAsync()
    {
        await base.InitializeAsync();
        Postgres.DropSchema();

        // With one connection in each pool, all statistics can be flushed.
        _store = OpenAnother($"{Postgres.Url}?pool_max_conns=5");
        await _store.WriteNamespaceAsync(NamespaceId, "default", [], previous: null);
        foreach (var table in Tables) Database.Run($"ALTER TABLE {table} SET (autovacuum_enabled = off)");
    }

    [ServerFact]
    public async Task Steps_still_seek_although_their_statements_were_planned_for_empty_tables()
    {
        Database.Run($"VACUUM ANALYZE {string.Join(',', Tables)}");
        await LiveAsync("first");
        _store.Commit([.. Enumerable.Range(0, Many).Select(n => Full($"{n}", n + 100))]);

        // Reading all of any one index would take more than this.
        Assert.All(await PagesAsync(() => LiveAsync("second")), table => Assert.True(table.Value < 40, $"{table}"));
    }

    [ServerFact]
    public async Task A_lane_is_read_without_walking_the_dead_rows_that_an_old_snapshot_keeps()
    {
        await using var holder = PostgresDatabase.Connect(Postgres.Url);
        await using var hold = new Npgsql.NpgsqlCommand(
            "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_current_xact_id()", holder);
        await hold.ExecuteNonQueryAsync();
        var (runId, offers) = (Guid.NewGuid(), Enumerable.Range(1, Many).Select(at => Offer(at)).ToList());
        _store.Commit([Step(Run(runId) with { Offered = offers })]);
        _store.Commit([Step(Run(runId, revision: 2) with { Withdrawn = offers[..^1] })]);

        var (first, second) = (await PagesAsync(ReadAsync), await PagesAsync(ReadAsync));
        Assert.InRange(first["backlog"], 200, Many);
        Assert.InRange(second["backlog"], 1, 30);

        async Task ReadAsync() => Assert.Equal(
            offers[^1], Assert.Single(await _store.ReadBacklogAsync(QueueKey.Of(Workflow, offers[0]), 3, "", 9)).Offer);
    }

    [ServerFact]
    public async Task The_common_searches_read_a_page_and_not_the_namespace()
    {
        _store.Commit([.. Enumerable.Range(1, 20).Select(n => Runs.Step($"open {n}", Open(n), ("Name", $"open {n}")))]);
        _store.Commit([Runs.Step("rare", Closed(1, 2) with { WorkflowType = "Rare", Status = WorkflowExecutionStatus.Failed })]);
        foreach (var some in Enumerable.Range(100, Many).Chunk(50))
        {
            _store.Commit([.. some.Select(n => Runs.Step(
                $"{n}", Closed(n, n + 1), ("Name", $"{n}"), ("Count", (long)n), ("Tags", new List<string> { $"{n % 3}" })))]);
        }

        Database.Run("ANALYZE");
        string[] queries =
        [
            "", "WorkflowType = 'Order'", "ExecutionStatus = 'Running'", "ORDER BY StartTime DESC", "ORDER BY WorkflowId",
            "WorkflowId = '500'", "WorkflowId STARTS_WITH '500'", $"RunId = '{Runs.RunId("500")}'", "Name = '500'",
            "Count BETWEEN 500 AND 520 ORDER BY StartTime", "WorkflowType = 'Rare'", "ExecutionStatus = 'Failed'",
            "CloseTime < '1970-01-01T00:00:00.00001Z'", "Tags = '1'", "ExecutionStatus = 'Completed'",
            "CloseTime < '1970-01-01T00:00:00.005Z'", "StartTime < '1970-01-01T00:00:00.005Z'",
        ];
        foreach (var query in queries)
        {
            var before = await RowsReadAsync();
            var first = await _store.SearchAsync(Runs.Scope(query), pageSize: 15, ByteString.Empty);
            await _store.SearchAsync(Runs.Scope(query), pageSize: 15, first.NextPageToken);

            Assert.NotEmpty(first.Hits);
            var read = await RowsReadAsync() - before;
            Assert.True(read is > 0 and < Many / 20, $"{query} read {read} rows.");
        }

        async Task<long> RowsReadAsync()
        {
            await FlushAsync();
            return Database.Number("SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_user_tables WHERE relname ~ 'listing'");
        }
    }

    private static TaskOffer Offer(long at) => new(TaskKind.Activity, "queue", new(3, "", 1), at, 1, 5);

    private StepWrite Full(string id, long at)
    {
        var step = Runs.Step(id, Open(at), ("Name", id));
        var run = step.Runs[0] with
        {
            Parts = [new(PartKind.Timer, "a", [1])],
            History = [new(1, [1])],
            Offered = [Offer(at)],
            WakeAt = at,
        };
        return step with { Runs = [run] };
    }

    private async Task LiveAsync(string id)
    {
        var start = Full(id, at: 1);
        var (workflow, runId) = (start.Workflow, start.Runs[0].RunId);
        _store.Commit([start]);
        await _store.ReadCurrentRunAsync(workflow);
        await _store.ReadHistoryAsync(runId, 1, 9, 100);
        await _store.ReadWakeupsAsync(default, new(long.MaxValue, default), limit: 1);
        await _store.ReadLanesAsync(QueueKey.Of(workflow, Offer(1)), 3, null, limit: 9);
        await _store.ReadBacklogAsync(QueueKey.Of(workflow, Offer(1)), 3, "other", limit: 1);
        await _store.ReadOldestClosedAsync(workflow.NamespaceId, 0, 1);

        var close = Runs.Step(id, Closed(1, 2), ("Name", "changed"));
        var closing = close.Runs[0] with { Parts = [new(PartKind.Timer, "a", null)], Withdrawn = [Offer(1)], PreviousWakeAt = 1 };
        _store.Commit([close with { Runs = [closing] }]);
        _store.Commit([close with { Runs = [RunWrite.Deletion(runId, wakeAt: 0)] }]);
    }

    private async Task<Dictionary<string, long>> PagesAsync(Func<Task> calls)
    {
        await FlushAsync();
        var before = Tables.ToDictionary(table => table, Pages);
        await calls();
        await FlushAsync();
        return Tables.ToDictionary(table => table, table => Pages(table) - before[table]);

        long Pages(string table) => Database.Number($"""
            SELECT heap_blks_read + heap_blks_hit + idx_blks_read + idx_blks_hit
            FROM pg_statio_user_tables WHERE relname = '{table}'
            """);
    }

    private async Task FlushAsync()
    {
        const string Flush = "SELECT pg_stat_force_next_flush()";
        Database.Run(Flush);
        Pool[] pools = [_store.Database.Commits, _store.Database.Steps, _store.Database.Scans];
        foreach (var pool in pools) await pool.ReadAsync(new Sql(Flush).ExecuteAsync);
    }
}
