namespace Sostenuto.Postgres.Connections;

/// <summary>
/// The first keys of our advisory locks, which are part of the stored format. Unlike row locks, these write nothing, and are
/// granted in turn: a stream of sharers cannot starve one who wants the lock alone.
/// </summary>
internal static class AdvisoryLocks
{
    /// <summary>"SOST". The next is for shards, and the one after it for namespaces: see Locks.sql.</summary>
    public const int Format = 0x534F5354;
}
