namespace Sostenuto.Engine.Storage;

/// <summary>The database is full, away or failing. Trying again later may work.</summary>
internal sealed class StoreUnavailableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Another server has taken the shard.</summary>
internal sealed class ShardLostException(int shard) : Exception($"Shard {shard} now belongs to another server.");
