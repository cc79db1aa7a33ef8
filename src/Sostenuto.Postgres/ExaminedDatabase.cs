using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Verification;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;
using Sostenuto.Postgres.Tables;

namespace Sostenuto.Postgres;

/// <summary>Holds no snapshot, which would keep vacuum from a live database for as long as it is read.</summary>
internal sealed class ExaminedDatabase(Database database) : IExaminedStore
{
    private const string Rows = """
        SELECT EXISTS (SELECT FROM wakeups WHERE due_at = $2 AND run_id = $1),
            EXISTS (SELECT FROM current_runs WHERE namespace_id = $3 AND kind = $4 AND workflow_key = $5 AND run_id = $1),
            coalesce((SELECT status FROM listings WHERE run_id = $1), 0)
        """;

    private const string BacklogRow = """
        SELECT EXISTS (
            SELECT FROM backlog WHERE namespace_id = $1 AND kind = $2 AND queue = $3 AND priority = $4 AND fairness_key = $5
                AND offered_at = $6 AND run_id = $7 AND offer_number = $8)
        """;

    /// <summary>Unlike a server, it neither makes nor upgrades the schema.</summary>
    /// <inheritdoc cref="PostgresStore.Open"/>
    public static ExaminedDatabase Open(PostgresAddress address) => Opening.Open<ExaminedDatabase>(address, async database =>
        await database.Steps.ReadAsync(Schema.StoredVersionAsync) switch
        {
            null or 0 => throw new NotSupportedException("no Sostenuto server has stored anything in it"),
            var format when format < Schema.Version => throw new NotSupportedException("a server must upgrade it first"),
            _ => new(database),
        });

    /// <summary>PostgreSQL has tools of its own for that.</summary>
    public Task<IReadOnlyList<string>> CheckStructureAsync() => Task.FromResult<IReadOnlyList<string>>([]);

    public Task<IReadOnlyList<byte[]>> ReadRecordsAsync(string table) =>
        ReadAsync(session => new Sql($"SELECT data FROM {table}").ReadAsync(session, row => row.GetFieldValue<byte[]>(0)));

    public async Task<long> CountRunsAsync() =>
        await database.Scans.ReadAsync(new Sql("SELECT count(*) FROM runs").ReadValueAsync<long>);

    public Task<IReadOnlyList<(WorkflowKey Workflow, Guid RunId)>> ListRunsAsync(Guid after, int limit) => ReadAsync(session =>
        new Sql("SELECT namespace_id, workflow_id, kind, run_id FROM runs WHERE run_id > $1 ORDER BY 4 LIMIT $2", after, limit)
            .ReadAsync(session, r => (new WorkflowKey(r.GetGuid(0), r.Text(1), (MachineKind)r.GetInt32(2)), r.GetGuid(3))));

    public Task<StoredRun?> ReadRunAsync(WorkflowKey workflow, Guid runId) =>
        ReadAsync(session => RunTables.ReadAsync(session, workflow, runId));

    public Task<IReadOnlyList<HistoryBatch>> ReadHistoryAsync(Guid runId, long fromEventId, long toEventId, int byteBudget) =>
        ReadAsync(session => HistoryTable.ReadAsync(session, runId, fromEventId, toEventId, byteBudget));

    public async Task<RunRows> ReadRowsAsync(WorkflowKey workflow, Guid runId, long wakeAt) => (await ReadAsync(session =>
        new Sql(Rows, runId, wakeAt, workflow.NamespaceId, (int)workflow.Kind, StoredText.Key(workflow.WorkflowId))
            .ReadAsync(session, row => new RunRows(row.GetBoolean(0), row.GetBoolean(1), row.GetInt64(2)))))[0];

    public Task<bool> HasBacklogRowAsync(WorkflowKey workflow, Guid runId, TaskOffer offer)
    {
        object[] key = [offer.Rank.Priority, StoredText.Bytes(offer.Rank.FairnessKey), offer.OfferedAt, runId, offer.Number];
        return ReadAsync(BacklogTable.Of(BacklogRow, QueueKey.Of(workflow, offer), key).ReadValueAsync<bool>);
    }

    public void Dispose() => database.Dispose();

    private Task<T> ReadAsync<T>(Func<Session, Task<T>> read) => database.Steps.ReadAsync(read).AsTask();
}
