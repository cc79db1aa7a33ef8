using Sostenuto.Cluster.Membership;
using Sostenuto.Cluster.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Clusters;

public sealed class ShardSpreadTests
{
    [Fact]
    public void Whichever_nodes_come_and_go_and_in_whatever_order_they_take_the_spread_is_even_and_no_shard_moves_twice()
    {
        var random = new Random(6);
        var (members, shards) = (new List<Member>(), ClusterView.Empty.Shards.ToArray());
        for (var round = 0; round < 300; round++)
        {
            if (Serving().Length < 2 || random.Next(20) > Serving().Length / 2)
            {
                members.Add(new($"node {round}", MemberState.Serving, new()));
            }
            else
            {
                var index = members.IndexOf(random.GetItems(Serving(), 1)[0]);
                members[index] = members[index] with { State = (MemberState)random.Next(2, 5) };
            }

            var (before, order) = (shards.ToArray(), members.ToArray());
            random.Shuffle(order);
            foreach (var node in order)
            {
                var taken = ShardSpread.ToTake(new(members, shards), node.Address);
                foreach (var shard in taken) shards[shard.Shard] = new(shard.Shard, shard.Epoch + 1, node.Address);
            }

            var counts = Serving().Select(node => Count(shards, node)).ToList();
            Assert.Equal(256, counts.Sum());
            Assert.InRange(counts.Max() - counts.Min(), 0, 1);
            Assert.Equal(
                Serving().Sum(node => Math.Max(Count(shards, node) - Count(before, node), 0)),
                shards.Sum(shard => shard.Epoch) - before.Sum(shard => shard.Epoch));
        }

        Member[] Serving() => [.. members.Where(member => member.State == MemberState.Serving)];

        static int Count(ShardRecord[] shards, Member node) => shards.Count(shard => shard.Owner == node.Address);
    }

    [Fact]
    public void Nodes_that_take_at_the_same_time_want_different_shards()
    {
        Member[] members = [.. "abc".Select(name => new Member($"{name}", MemberState.Serving, new()))];
        var wanted = members.SelectMany(node => ShardSpread.ToTake(ClusterView.Empty with { Members = members }, node.Address));
        Assert.Equal(Enumerable.Range(0, 256), wanted.Select(shard => shard.Shard));
    }
}
