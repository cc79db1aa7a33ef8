using System.IO.Hashing;
using System.Text;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Shards;

/// <summary>The shards that this node owns, each under the epoch at which it took them.</summary>
internal sealed class ShardLeases(long[] epochs)
{
    public const int ShardCount = 256;

    private const long Lost = 0;

    /// <summary>Part of the stored format: XXH32 with seed 0 of the id's UTF-8 bytes, modulo 256.</summary>
    public static int ShardOf(string workflowId) => (int)(XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(workflowId)) % ShardCount);

    /// <summary>Throws if the shard is lost, so that a deposed owner neither writes nor answers from its cache.</summary>
    public long RequireEpoch(int shard) =>
        Volatile.Read(ref epochs[shard]) is not Lost and var epoch ? epoch : throw new ShardLostException(shard);

    /// <summary>Returns whether the shard was owned until now.</summary>
    public bool Lose(int shard) => Interlocked.Exchange(ref epochs[shard], Lost) != Lost;
}
