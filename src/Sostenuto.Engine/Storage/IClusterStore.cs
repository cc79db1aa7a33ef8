namespace Sostenuto.Engine.Storage;

/// <summary>
/// What the nodes that share a store must agree on. These calls do not wait for the connections that the engine's
/// load may have taken, and none takes more than a few seconds.
/// </summary>
internal interface IClusterStore
{
    /// <summary>Records the heartbeat of a member, if one is given, and reads the cluster as it is at one instant.</summary>
    Task<ClusterRecord> ReadClusterAsync(Heartbeat? heartbeat);

    /// <summary>By shard.</summary>
    Task<long[]> ReadEpochsAsync();

    /// <summary>
    /// Raises the epoch of each shard whose epoch is still the one in <paramref name="seen"/>, and returns those as they are now.
    /// Once this has returned, every commit under an earlier epoch is either visible or will never be.
    /// </summary>
    Task<IReadOnlyList<ShardRecord>> TakeShardsAsync(string owner, IReadOnlyList<ShardRecord> seen);

    /// <summary>
    /// Inserts a member, which counts as its first heartbeat, or replaces its entry, which does not, and adds one to the version
    /// of the members. Returns false, having stored nothing, if that version is no longer <paramref name="membersVersion"/>.
    /// </summary>
    Task<bool> WriteMemberAsync(string address, byte[] entry, int membersVersion);

    /// <summary>Leaves the version of the members as it is.</summary>
    Task DeleteMembersAsync(IReadOnlyList<string> addresses);
}
