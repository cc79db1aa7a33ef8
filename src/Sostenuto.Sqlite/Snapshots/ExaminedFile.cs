using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Verification;
using Sostenuto.Sqlite.Connections;
using Sostenuto.Sqlite.Format;
using Sostenuto.Sqlite.Tables;

namespace Sostenuto.Sqlite.Snapshots;

internal sealed class ExaminedFile(Snapshot snapshot) : IExaminedStore
{
    private const string Names = "SELECT name FROM sqlite_schema";

    private const string Rows = """
        SELECT EXISTS (SELECT 1 FROM wakeups WHERE due_at = ?2 AND run_id = ?1),
            EXISTS (SELECT 1 FROM current_runs WHERE namespace_id = ?3 AND workflow_id = ?4 AND kind = ?5 AND run_id = ?1),
            coalesce((SELECT status FROM listings WHERE run_id = ?1), 0)
        """;

    private static readonly string[] TablesOfRuns = ["history", "run_parts", "current_runs", "listings"];

    /// <exception cref="StartupException">The file is missing, or does not have this version's format.</exception>
    public static ExaminedFile Open(string path)
    {
        var snapshot = Snapshot.Take(path);
        if (snapshot.Read(Schema.StoredVersion) == Schema.Version) return new(snapshot);
        snapshot.Dispose();
        throw new StartupException($"{path} has an older format. Start a server on a copy, which upgrades it, and verify that.");
    }

    public Task<IReadOnlyList<string>> CheckStructureAsync() => ReadAsync<IReadOnlyList<string>>(db =>
    [
        .. db.Prepare("PRAGMA integrity_check").ReadAll(row => row.Text(0)).Where(line => line != "ok")
            .Select(line => $"SQLite finds the file damaged: {line.ReplaceLineEndings(" ")}"),
        .. ExpectedNames().Except(NamesIn(db)).Select(name => $"The table or index {name} is missing."),
        .. TablesOfRuns.SelectMany(table => db.ReadOnce(
            $"SELECT DISTINCT run_id FROM {table} WHERE run_id NOT IN (SELECT run_id FROM runs) LIMIT 100",
            parameters: [],
            row => $"The table {table} has rows of run {row.Id(0)}, which is missing.")),
    ]);

    public Task<IReadOnlyList<byte[]>> ReadRecordsAsync(string table) =>
        ReadAsync<IReadOnlyList<byte[]>>(db => db.ReadOnce($"SELECT data FROM {table}", parameters: [], row => row.Bytes(0)));

    public Task<long> CountRunsAsync() => ReadAsync(db => db.ReadNumber("SELECT count(*) FROM runs"));

    public Task<IReadOnlyList<(WorkflowKey Workflow, Guid RunId)>> ListRunsAsync(Guid after, int limit) =>
        ReadAsync<IReadOnlyList<(WorkflowKey, Guid)>>(db => db
            .Prepare("SELECT namespace_id, workflow_id, kind, run_id FROM runs WHERE run_id > ? ORDER BY run_id LIMIT ?")
            .With(after).With(limit)
            .ReadAll(row => (new WorkflowKey(row.Id(0), row.Text(1), (MachineKind)row.Number(2)), row.Id(3))));

    public Task<StoredRun?> ReadRunAsync(WorkflowKey workflow, Guid runId) =>
        ReadAsync(db => RunTables.Read(db, workflow, runId));

    public Task<IReadOnlyList<HistoryBatch>> ReadHistoryAsync(Guid runId, long fromEventId, long toEventId, int byteBudget) =>
        ReadAsync(db => HistoryTable.Read(db, runId, fromEventId, toEventId, byteBudget));

    public Task<RunRows> ReadRowsAsync(WorkflowKey workflow, Guid runId, long wakeAt) => ReadAsync(db => db
        .Prepare(Rows).With(runId).With(wakeAt).With(workflow)
        .ReadAll(row => new RunRows(row.Number(0) == 1, row.Number(1) == 1, row.Number(2)))[0]);

    public Task<bool> HasBacklogRowAsync(WorkflowKey workflow, Guid runId, TaskOffer offer) =>
        ReadAsync(db => BacklogTable.Has(db, workflow, runId, offer));

    public void Dispose() => snapshot.Dispose();

    private static List<string> NamesIn(Connection db) => db.Prepare(Names).ReadAll(row => row.Text(0));

    private static List<string> ExpectedNames()
    {
        using var model = SqliteStore.InMemory();
        return model.Database.Write(NamesIn);
    }

    private Task<T> ReadAsync<T>(Func<Connection, T> read) => Task.FromResult(snapshot.Read(read));
}
