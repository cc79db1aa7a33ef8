namespace Sostenuto.Postgres.Connections;

/// <summary>
/// Ends the sessions of nodes that froze or were cut off while they held locks. No timeout of the server's does that for a
/// session which has been sent Execute but not Sync: its statement is over, and it does not count as idle.
/// </summary>
internal static class StalledSessions
{
    // Only a session that waits for its client is ended. One that is at work will finish or time out by itself.
    // A reader is in the way of nothing but a migration, and is left alone unless it is a node: it may be a backup.
    private const string End = """
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity session
        WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()
            AND wait_event IN ('ClientRead', 'ClientWrite') AND query_start < clock_timestamp() - interval '500 ms'
            AND pid IN (
                SELECT pid FROM pg_locks
                WHERE (locktype = 'advisory' AND classid::bigint BETWEEN $1 AND $1 + 2)
                    OR (relation IN (SELECT oid FROM pg_class WHERE relnamespace = to_regnamespace('sostenuto'))
                        AND (mode <> 'AccessShareLock'
                            OR ($2 AND session.application_name = current_setting('application_name')))))
        """;

    /// <summary>Does the work, again and again while it times out on a lock, which rolls it back.</summary>
    public static async Task<T> OutlastAsync<T>(Session session, Func<Session, Task<T>> work, bool endsReaders = false)
    {
        while (true)
        {
            try
            {
                return await work(session);
            }
            catch (PostgresException failure) when (failure.SqlState == PostgresErrorCodes.LockNotAvailable)
            {
                await new Sql(End, (long)AdvisoryLocks.Format, endsReaders) { IsPrepared = false }.ExecuteAsync(session);
            }
        }
    }
}
