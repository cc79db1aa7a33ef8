namespace Sostenuto.Tests.Cli;

/// <summary>start-dev takes its flags in every way in which Temporal's command line does.</summary>
public sealed class DevFlagTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private ChildProcess Start(string line) =>
        new(Programs.Server, line.Replace("FILE", _folder.File("dev.db")).Split(' '));

    [ServerTheory]
    [InlineData("server start-dev --port 1 -p0 --headless=false --headless -f other.db --db-filename FILE", "dev.db")]
    [InlineData("server start-dev -f FILE --db-filename= --port=0 --ui-ip= --ui-public-path= --headless=1", "memory")]
    [InlineData("server start-dev --db-filename  -p=0 --headless", "memory")]
    [InlineData("--env server --disable-config-file -f x.db server --color=never -p 0 start-dev --headless -f=FILE", "dev.db")]
    public async Task Flags_may_repeat_be_empty_and_come_before_the_verbs(string line, string store)
    {
        using var server = Start(line);
        Assert.Contains(store, await server.LineAsync("It stores in"));
        Assert.DoesNotContain("console", server.Output);
        Assert.NotEqual("127.0.0.1:1", await server.AddressAsync());
    }

    [ServerFact]
    public async Task Repeatable_flags_add_up_the_last_of_any_other_holds_and_only_a_slip_in_a_key_gets_a_warning()
    {
        using var server = Start(
            "--log-format text -n a server start-dev -p 0 --headless -n b -n b --log-format json "
            + "--search-attribute Size=Keyword --search-attribute Size=Int "
            + "--dynamic-config-value system.enableDeployments=true --dynamic-config-value frontend.rsp=5");
        await server.LineAsync("It stores in");
        var client = await TemporalClient.ConnectAsync(new(await server.AddressAsync()));

        foreach (var name in new[] { "a", "b" })
        {
            var listed = await client.OperatorService.ListSearchAttributesAsync(new() { Namespace = name });
            Assert.Equal(IndexedValueType.Int, listed.CustomAttributes["Size"]);
        }

        await UntilAsync(() => server.Errors.Contains("The nearest is frontend.rps."));
        Assert.StartsWith("{", server.Errors);
        Assert.DoesNotContain("enableDeployments", server.Errors);
    }

    [ServerTheory]
    [InlineData("server start-dev --port 0 --port", "--port")]
    [InlineData("server start-dev --port=", "--port")]
    [InlineData("server start-dev --headless=perhaps", "perhaps")]
    [InlineData("--log-level loud server start-dev", "loud")]
    [InlineData("server start --db a.db --db b.db", "--db")]
    public async Task A_flag_that_is_wrong_is_still_refused(string line, string cause)
    {
        using var server = Start(line);
        Assert.Equal(2, await server.ExitCodeAsync());
        Assert.Contains(cause, server.Errors);
    }
}
