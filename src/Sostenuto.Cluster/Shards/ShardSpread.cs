using Sostenuto.Cluster.Membership;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster.Shards;

/// <summary>
/// Spreads the shards evenly, and moves as few as that takes. Nobody gives or assigns: each node works the same spread out from
/// the same view, and takes its part.
/// </summary>
internal static class ShardSpread
{
    public static List<ShardRecord> ToTake(ClusterView view, string self)
    {
        var serving = view.Members.Where(member => member.State == MemberState.Serving).Select(member => member.Address).ToList();
        if (!serving.Contains(self)) return [];

        // The oldest nodes have the odd shards.
        var (each, odd) = Math.DivRem(ShardLeases.ShardCount, serving.Count);
        var room = serving.Index().ToDictionary(node => node.Item, node => each + (node.Index < odd ? 1 : 0));
        var spare = new List<ShardRecord>();
        foreach (var shard in view.Shards)
        {
            if (room.GetValueOrDefault(shard.Owner) > 0) room[shard.Owner]--;
            else spare.Add(shard);
        }

        return spare.GetRange(serving.TakeWhile(node => node != self).Sum(node => room[node]), room[self]);
    }
}
