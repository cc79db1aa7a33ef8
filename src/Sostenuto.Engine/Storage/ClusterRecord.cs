namespace Sostenuto.Engine.Storage;

/// <param name="Time">By the database's clock.</param>
/// <param name="MembersVersion">Begins at zero.</param>
/// <param name="NamespacesVersion">Rises in the transaction that stores or removes a namespace or an API key.</param>
/// <param name="Members">In no order.</param>
/// <param name="Shards">By shard.</param>
internal sealed record ClusterRecord(
    DateTimeOffset Time,
    int MembersVersion,
    long NamespacesVersion,
    IReadOnlyList<MemberRecord> Members,
    IReadOnlyList<ShardRecord> Shards);

/// <param name="Address">Names one life of one node.</param>
/// <param name="Entry">What the membership protocol keeps of it.</param>
/// <param name="IsLeaving">As its last heartbeat said.</param>
/// <param name="Silence">Since its last heartbeat, by the database's clock.</param>
internal sealed record MemberRecord(string Address, byte[] Entry, bool IsLeaving, TimeSpan Silence);

/// <summary>The owner is a member's address, or empty if no member has ever taken the shard.</summary>
internal readonly record struct ShardRecord(int Shard, long Epoch, string Owner);

/// <summary>One for an address that is not a member's changes nothing.</summary>
internal sealed record Heartbeat(string Address, bool IsLeaving);
