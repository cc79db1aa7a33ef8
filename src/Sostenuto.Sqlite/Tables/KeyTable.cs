using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal sealed class KeyTable(Database database) : IKeyStore
{
    public ValueTask<IReadOnlyList<byte[]>> ReadAsync() =>
        database.ReadAsync<IReadOnlyList<byte[]>>(db => db.Prepare("SELECT data FROM api_keys").ReadAll(row => row.Bytes(0)));

    public ValueTask<bool> AddAsync(string name, byte[] data) =>
        new(database.Write(db => db.Prepare("INSERT OR IGNORE INTO api_keys VALUES (?, ?)").With(name).With(data).Execute() > 0));

    public ValueTask<bool> DeleteAsync(string name) =>
        new(database.Write(db => db.Prepare("DELETE FROM api_keys WHERE name = ?").With(name).Execute() > 0));
}
