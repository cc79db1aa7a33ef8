using Sostenuto.Tests.Twins.Listed;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>
/// A twin test sends one script of calls to Temporal's own server and to Sostenuto, and compares the answers. The two must agree
/// in everything but what <see cref="Masks"/> hides and <see cref="Differences"/> lists.
/// </summary>
[SlowTier]
public abstract class TwinTest(TwinServers servers)
{
    private const int MostMismatchesShown = 40;

    internal async Task CompareAsync(Func<Twin, Task> script)
    {
        var addresses = await servers.AddressesAsync();
        var space = $"twin-{Guid.NewGuid():N}";
        using var temporal = new Twin(addresses.Temporal, space);
        using var sostenuto = new Twin(addresses.Sostenuto, space);
        var stops = await Task.WhenAll(PlayAsync("Temporal", temporal, script), PlayAsync("Sostenuto", sostenuto, script));

        var problems = Verdict.Of(temporal.Transcript, sostenuto.Transcript).Take(MostMismatchesShown);
        var report = string.Join('\n', problems.Concat(stops.OfType<string>()));
        Assert.True(report == "", report);
        Assert.NotEmpty(temporal.Transcript);
    }

    /// <summary>Returns why the script stopped early, or null. The mismatches before the stop usually explain it.</summary>
    private static async Task<string> PlayAsync(string name, Twin twin, Func<Twin, Task> script)
    {
        try
        {
            await twin.QuietlyAsync<RegisterNamespaceResponse>(
                new RegisterNamespaceRequest { WorkflowExecutionRetentionPeriod = new() { Seconds = 86_400 } });
            // Temporal learns of a namespace from a cache.
            await twin.QuietlyUntilAsync<CountWorkflowExecutionsResponse>(new CountWorkflowExecutionsRequest(), _ => true);
            await script(twin);
            return null;
        }
        catch (Exception failure)
        {
            return $"The script stopped on {name}: {failure}";
        }
    }
}
