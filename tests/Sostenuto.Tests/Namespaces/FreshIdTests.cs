using Sostenuto.Engine.Namespaces;

namespace Sostenuto.Tests.Namespaces;

public sealed class FreshIdTests
{
    [Fact]
    public void Ids_of_one_instant_are_distinct_and_of_version_7()
    {
        var now = DateTimeOffset.FromUnixTimeMilliseconds(0x0193_DEAD_BEEF);
        var ids = ParallelEnumerable.Range(0, 10_000).Select(_ => $"{FreshIds.At(now)}").ToHashSet();

        Assert.Equal(10_000, ids.Count);
        Assert.All(ids, id => Assert.Matches("^0193dead-beef-7...-[89ab]", id));
    }
}
