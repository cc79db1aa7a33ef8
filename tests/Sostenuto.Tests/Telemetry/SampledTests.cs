using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Tests.Telemetry;

public sealed class SampledTests
{
    [ServerFact]
    public async Task A_reading_that_is_slower_than_every_scrape_still_arrives()
    {
        using var turns = new SemaphoreSlim(0);
        var sampled = new Sampled<int>(ReadAsync, freshness: TimeSpan.Zero) { LongestWait = TimeSpan.Zero };
        Assert.Empty(sampled.Read());

        turns.Release();
        await UntilAsync(() => sampled.Read() is [7]);
        Assert.Equal([7], sampled.Read());

        async Task<List<int>> ReadAsync()
        {
            await turns.WaitAsync();
            return [7];
        }
    }
}
