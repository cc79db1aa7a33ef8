using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres.Tables;

internal sealed class KeyTable(Database database) : IKeyStore
{
    private const string Insert =
        $"WITH changed AS (INSERT INTO api_keys VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING 1) {NamespaceTable.Announce}";

    private const string Delete = $"WITH changed AS (DELETE FROM api_keys WHERE name = $1 RETURNING 1) {NamespaceTable.Announce}";

    public ValueTask<IReadOnlyList<byte[]>> ReadAsync() => database.Steps.ReadAsync(
        session => new Sql("SELECT data FROM api_keys").ReadAsync(session, row => row.GetFieldValue<byte[]>(0)));

    public async ValueTask<bool> AddAsync(string name, byte[] data) =>
        await database.Steps.WriteAsync(new Sql(Insert, name, data).ExecuteAsync) == 1;

    public async ValueTask<bool> DeleteAsync(string name) =>
        await database.Steps.WriteAsync(new Sql(Delete, name).ExecuteAsync) == 1;
}
