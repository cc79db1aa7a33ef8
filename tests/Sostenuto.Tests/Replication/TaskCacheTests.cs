using Sostenuto.Engine.Replication;
using Sostenuto.Engine.Replication.Sending;

namespace Sostenuto.Tests.Replication;

public sealed class TaskCacheTests
{
    private static readonly ByteString Message = ByteString.CopyFromUtf8("0123456789");

    private readonly TaskCache _cache;
    private ReplicationSettings _settings = new() { CacheCapacity = 3 };

    public TaskCacheTests() => _cache = new(() => _settings);

    [Fact]
    public void Messages_come_in_any_order_are_shared_and_go_when_they_are_acknowledged()
    {
        Assert.All(new long[] { 3, 1, 2 }, id => Assert.True(_cache.TryPut(shard: 7, id, Message)));
        Assert.Same(Message, _cache.Find(7, 2));

        Assert.True(_cache.Acknowledge(7, 2));

        Assert.Equal([null, null, Message], new long[] { 1, 2, 3 }.Select(id => _cache.Find(7, id)));
        Assert.Equal((1, false, 2), (_cache.Count, _cache.Acknowledge(7, 1), _cache.LevelOf(7)));
    }

    [Fact]
    public void It_refuses_what_is_acknowledged_or_there_already_but_only_of_that_shard()
    {
        _cache.Acknowledge(7, 5);

        Assert.Equal([false, true, false], new long[] { 5, 6, 6 }.Select(id => _cache.TryPut(7, id, Message)).ToList());
        Assert.True(_cache.TryPut(8, 5, Message));
    }

    [Fact]
    public void It_refuses_when_it_is_full_by_its_live_limits()
    {
        Assert.Equal([true, true, true, false], new long[] { 1, 2, 3, 4 }.Select(id => _cache.TryPut(7, id, Message)).ToList());

        _settings = new() { CacheCapacity = 10, CacheBytes = 45 };

        Assert.Equal([true, false], new long[] { 4, 5 }.Select(id => _cache.TryPut(7, id, Message)).ToList());
        _cache.Acknowledge(7, 1);
        Assert.True(_cache.TryPut(7, 5, Message));
    }

    [Theory]
    [InlineData(64, 64, 128)]
    [InlineData(64, 30, 64)]
    [InlineData(64, 10, 32)]
    [InlineData(256, 100, 128)]
    [InlineData(16, 1, 16)]
    public void The_batch_size_follows_the_lag_and_the_bytes(int size, int sent, int next)
    {
        var batch = new Batch(size, mostBytes: 1_000);
        for (var count = 0; count < sent; count++) batch.Add(Message);

        Assert.Equal(next, batch.NextSize);
    }

    [Fact]
    public void No_task_is_readable_before_those_that_came_before_it_have_settled()
    {
        var log = new ShardLog(new(shard: 7, epoch: 2));
        var before = log.Readable;
        var (first, second) = (log.Append(_ => Task.CompletedTask).Id, log.Append(_ => Task.CompletedTask).Id);
        Assert.True(new ShardLog(new(shard: 7, epoch: 1)).Append(_ => Task.CompletedTask).Id < before);

        log.Settle(second);
        Assert.Equal(before, log.Readable);
        log.Settle(first);
        Assert.Equal(before + 2, log.Readable);
    }
}
