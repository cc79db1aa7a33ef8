namespace Sostenuto.Engine.Storage;

/// <summary>The database is full, away or failing. Trying again later may work.</summary>
internal class StoreUnavailableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The node that owns a shard cannot be reached, and so neither can that part of the store.</summary>
internal sealed class OwnerUnavailableException(string message, Exception? cause = null)
    : StoreUnavailableException(message, cause);

/// <summary>Another cluster cannot be reached. The message says which, and why.</summary>
internal sealed class RemoteUnavailableException(string message, Exception? cause = null)
    : StoreUnavailableException(message, cause);

/// <summary>Another server has taken the shard.</summary>
internal sealed class ShardLostException(int shard) : Exception($"Shard {shard} now belongs to another server.")
{
    public int Shard => shard;
}
