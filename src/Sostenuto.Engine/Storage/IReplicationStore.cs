namespace Sostenuto.Engine.Storage;

/// <summary>A replication task as it is stored. Within a shard, tasks are committed in the order of their ids.</summary>
internal sealed record TaskRow(long Id, long CreatedAt, byte[] Data);

/// <summary>A place in one shard's tasks: all up to and including the id.</summary>
internal readonly record struct ShardLevel(int Shard, long Level);

/// <summary>How far another cluster has acknowledged one shard's tasks.</summary>
internal sealed record AckRow(Guid ClusterId, int Shard, long Level);

internal sealed record DeadLetterRow(long Id, byte[] Data);

/// <summary>What replication stores, apart from its tasks' first writing, which is part of a step's commit.</summary>
internal interface IReplicationStore
{
    /// <summary>Null until it has been written.</summary>
    ValueTask<byte[]?> ReadTopologyAsync();

    /// <summary>
    /// Returns false, having stored nothing, if the data is no longer <paramref name="previous"/>. To other nodes, this is a
    /// change to the namespaces.
    /// </summary>
    ValueTask<bool> WriteTopologyAsync(byte[] data, byte[]? previous);

    /// <summary>Reads tasks in order, and stops after the one with which it reaches <paramref name="byteBudget"/>.</summary>
    ValueTask<IReadOnlyList<TaskRow>> ReadTasksAsync(ShardLevel after, long throughId, int limit, int byteBudget);

    /// <summary>Counts the tasks beyond the levels. The time of the oldest is zero if there is none.</summary>
    ValueTask<(long Count, long OldestAt)> MeasureTasksAsync(IReadOnlyList<ShardLevel> after);

    /// <summary>Deletes at most <paramref name="limit"/> of the tasks up to the levels, and returns how many.</summary>
    ValueTask<int> DeleteTasksAsync(IReadOnlyList<ShardLevel> through, int limit);

    ValueTask<IReadOnlyList<AckRow>> ReadAcksAsync();

    /// <summary>A level is never lowered.</summary>
    ValueTask WriteAcksAsync(IReadOnlyList<AckRow> acks);

    ValueTask AddDeadLetterAsync(string source, Guid namespaceId, byte[] data);

    /// <inheritdoc cref="ReadTasksAsync"/>
    ValueTask<IReadOnlyList<DeadLetterRow>> ReadDeadLettersAsync(string source, long afterId, int limit, int byteBudget);

    /// <summary>By source, of one namespace or of all.</summary>
    ValueTask<IReadOnlyList<(string Source, long Count)>> CountDeadLettersAsync(Guid? namespaceId);

    /// <summary>Both ends are included. Returns how many there were.</summary>
    ValueTask<int> DeleteDeadLettersAsync(string source, long fromId, long throughId);
}
