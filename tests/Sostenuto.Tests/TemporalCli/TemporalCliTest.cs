using System.Text.Json;
using System.Text.RegularExpressions;
using Temporalio.Worker;

namespace Sostenuto.Tests.TemporalCli;

/// <summary>Drives Sostenuto's executable with Temporal's own command line. A stock worker serves the queue "shop".</summary>
[SlowTier]
public abstract partial class TemporalCliTest : IAsyncLifetime
{
    private readonly TempFolder _folder = new();
    private ChildProcess _server;
    private RunningWorker _worker;
    private CommandLine _temporal;
    private string[] _flags;

    public async ValueTask InitializeAsync()
    {
        var program = Programs.Find("temporal");
        Assert.SkipWhen(program is null, "Temporal's command line, 'temporal', is not on the PATH.");
        _server = await Programs.ServeAsync("start-dev", "--headless", "--port=0", "--search-attribute=Customer=Keyword");
        var address = await _server.AddressAsync();

        // A developer's own profiles must not send the commands elsewhere.
        _flags = ["--address", address, "--disable-config-file", "--env-file", _folder.File("none.yaml"), "--color=never"];
        _temporal = new() { Program = program };
        var options = new TemporalWorkerOptions("shop")
        {
            Identity = "shop-worker",
            WorkflowStackTrace = WorkflowStackTrace.Normal,
        };
        _worker = new(
            await TemporalClient.ConnectAsync(new(address)),
            options.AddWorkflow<Account>().AddWorkflow<Counter>().AddWorkflow<Delivery>().AddActivity(Delivery.Ship));
    }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        if (_worker is not null) await _worker.DisposeAsync();
        _server?.Dispose();
        _folder.Dispose();
    }

    /// <summary>
    /// Runs <c>temporal</c> with the words of <paramref name="line"/>, where single quotes hold a word together. The command
    /// must succeed and print each of the texts. The padding between columns counts as one space.
    /// </summary>
    protected async Task<string> PrintsAsync(string line, params string[] texts)
    {
        var output = Padding().Replace(await _temporal.SucceedsAsync(Words(line)), " ");
        foreach (var text in texts) Assert.True(output.Contains(text), $"'{line}' did not print '{text}':\n{output}");
        return output;
    }

    /// <summary>Repeats the command until it prints the text, for a change that takes effect in the background.</summary>
    protected Task UntilPrintsAsync(string line, string text) =>
        UntilAsync(async () => (await PrintsAsync(line)).Contains(text), pauseMilliseconds: 100);

    protected async Task FailsAsync(string line, string cause)
    {
        var (exitCode, output, errors) = await _temporal.RunAsync(Words(line));
        Assert.Contains(cause, Padding().Replace($"{output}\n{errors}", " "));
        Assert.Equal(1, exitCode);
    }

    protected Task UntilFailsAsync(string line) =>
        UntilAsync(async () => (await _temporal.RunAsync(Words(line))).ExitCode != 0, pauseMilliseconds: 100);

    protected Task<JsonElement> JsonAsync(string line) => _temporal.JsonAsync(Words(line));

    private string[] Words(string line) => [.. Word().Matches(line).Select(word => word.Value.Trim('\'')), .. _flags];

    [GeneratedRegex(@"'[^']*'|\S+")]
    private static partial Regex Word();

    [GeneratedRegex(" +")]
    private static partial Regex Padding();
}
