namespace Sostenuto.Engine.Storage;

/// <summary>Stores API keys. To other nodes, each write is a change to the namespaces.</summary>
internal interface IKeyStore
{
    ValueTask<IReadOnlyList<byte[]>> ReadAsync();

    /// <summary>Returns false, having stored nothing, if the name is taken.</summary>
    ValueTask<bool> AddAsync(string name, byte[] data);

    /// <summary>Returns whether there was one.</summary>
    ValueTask<bool> DeleteAsync(string name);
}
