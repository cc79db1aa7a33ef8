namespace Sostenuto.Tests.Embedding;

public sealed class OrdersSampleTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private ChildProcess Run() => new(Programs.OrdersSample, [], _folder.Path);

    [ServerFact]
    public async Task It_prints_its_progress_and_exits_with_zero()
    {
        using var sample = Run();
        Assert.Equal(0, await sample.ExitCodeAsync());
        Assert.Matches(
            "(?s)Reserved.*attempt 1 failed.*attempt 2 failed.*attempt 3 succeeded.*durable timer.*Shipped.*Done", sample.Output);
        Assert.Equal("", sample.Errors);
    }

    [SlowTier]
    [ServerFact]
    public async Task Killed_midway_it_resumes_where_it_was()
    {
        using (var killed = Run())
        {
            await killed.LineAsync("durable timer");
            await killed.KillAsync();
        }

        using var resumed = Run();
        Assert.Equal(0, await resumed.ExitCodeAsync());
        Assert.Matches("(?s)Resuming order-1001.*Done: order-1001 was paid with receipt-3", resumed.Output);
        Assert.DoesNotMatch("Reserved|Payment", resumed.Output);
    }
}
