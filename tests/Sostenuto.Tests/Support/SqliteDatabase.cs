using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite;

namespace Sostenuto.Tests.Support;

/// <summary>A test's SQL runs on the writing connection of the store that was opened last.</summary>
internal sealed class SqliteDatabase(bool inMemory = false) : TestDatabase
{
    /// <summary>Leaves the tables that format 3 had.</summary>
    public const string DropLaterTables = $"""
        {DropLaterIndexes}
        DROP TABLE activity_tallies; DROP TABLE api_keys;
        DROP TABLE topology; DROP TABLE replication_tasks; DROP TABLE replication_acks; DROP TABLE dead_letters;
        """;

    /// <summary>Leaves format 6.</summary>
    public const string DropLaterIndexes = """
        DROP INDEX listings_by_type; DROP INDEX listings_by_status;
        DROP INDEX listings_far_from_start; DROP INDEX listings_far_from_close; DROP INDEX listing_values_by_value;
        ALTER TABLE listing_values DROP COLUMN closed_order; ALTER TABLE listing_values DROP COLUMN started_at;
        CREATE INDEX listing_values_by_value ON listing_values (namespace_id, name, type, value);
        """;

    private readonly TempFolder _folder = new();
    private SqliteStore _store;

    public override string Location => _folder.Database;

    public override IStore Open() => _store = inMemory ? SqliteStore.InMemory() : SqliteStore.Open(_folder.Database);

    public override void Run(string sql) => _store.Database.Write(db =>
    {
        db.RunScript(sql);
        return true;
    });

    public override long Number(string sql) => _store.Database.Write(db => db.ReadNumber(sql));

    public override IReadOnlyList<(string WorkflowId, Guid RunId)> Runs() => _store.Database.Write(db =>
        db.Prepare("SELECT workflow_id, run_id FROM runs WHERE kind = 0").ReadAll(row => (row.Text(0), row.Id(1))));

    public override string Literal(params byte[] bytes) => $"x'{Convert.ToHexString(bytes)}'";

    public override void Dispose() => _folder.Dispose();
}
