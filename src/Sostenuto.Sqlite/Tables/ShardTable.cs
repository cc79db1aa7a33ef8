using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal static class ShardTable
{
    public static long[] TakeAll(Connection db)
    {
        db.Prepare("UPDATE shards SET epoch = epoch + 1").Execute();
        return [.. db.Prepare("SELECT epoch FROM shards ORDER BY shard").ReadAll(row => row.Number(0))];
    }

    /// <summary>
    /// The transaction holds SQLite's only write lock, so the epoch cannot change between this check and the commit.
    /// </summary>
    public static void Fence(Connection db, StepWrite step)
    {
        using var row = db.Prepare("SELECT epoch FROM shards WHERE shard = ?").With(step.Shard);
        if (!row.Next() || row.Number(0) != step.Epoch) throw new ShardLostException(step.Shard);
    }
}
