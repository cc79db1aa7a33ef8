using Temporalio.Testing;
using Temporalio.Worker;

namespace Sostenuto.Tests.Cli;

[Collection(nameof(RunsAlone))]
public sealed class ServerCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private static async Task<ManualWorker> ConnectAsync(ChildProcess server, string space = "default") =>
        new(await TemporalClient.ConnectAsync(new(await server.AddressAsync()) { Namespace = space }), "queue");

    [ServerFact]
    public async Task Start_says_where_it_listens_and_stores_drains_on_sigterm_and_keeps_its_work()
    {
        string[] arguments =
        [
            "server", "start", "--port", "0", "--namespace", "shop", "-n", "bank", "--headless",
            "--dynamic-config-value", "frontend.namespaceRSP=1",
        ];
        using (var server = new ChildProcess(Programs.Server, arguments, _folder.Path))
        {
            Assert.StartsWith("127.0.0.1:", await server.AddressAsync());
            Assert.EndsWith(
                $"{Path.GetFileName(_folder.Path)}{Path.DirectorySeparatorChar}sostenuto.db",
                await server.LineAsync("It stores in"));
            var worker = await ConnectAsync(server, "shop");
            var openPoll = worker.PollActivityAsync();
            await worker.StartAsync();

            Assert.Equal(0, await server.TerminateAsync());
            Assert.Equal(new(), await openPoll);
            Assert.Equal(
                "sostenuto: warning: frontend.namespaceRSP is not a setting of this server, and has no effect. " +
                "The nearest is frontend.namespaceRPS.",
                server.Errors);
            Assert.Equal([_folder.File("sostenuto.db")], Directory.GetFiles(_folder.Path));
        }

        using var again = new ChildProcess(Programs.Server, arguments, _folder.Path);
        Assert.Equal("workflow", (await (await ConnectAsync(again, "shop")).PollAsync()).WorkflowExecution.WorkflowId);
    }

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_sdk_launches_start_dev_as_it_launches_temporals(bool withFile)
    {
        await using var environment = await WorkflowEnvironment.StartLocalAsync(new()
        {
            Namespace = "launched",
            UI = withFile,
            SearchAttributes = [Temporalio.Common.SearchAttributeKey.CreateKeyword("Customer")],
            DevServerOptions = new()
            {
                ExistingPath = Programs.Server,
                DatabaseFilename = withFile ? _folder.Database : null,
                ExtraArgs =
                [
                    "--dynamic-config-value", "limit.blobSize.error=1000",
                    "--dynamic-config-value", "system.anything={\"a\": [1]}",
                ],
            },
        });
        Assert.Equal(0, (await environment.Client.CountWorkflowsAsync("Customer = 'Ada'")).Count);
        var client = environment.Client;
        await using var worker = new RunningWorker(client, new TemporalWorkerOptions("queue").AddWorkflow<Collector>());

        var workflow = await client.StartWorkflowAsync((Collector w) => w.RunAsync(), new("workflow", "queue"));
        await RefusedAsync(
            Code.InvalidArgument, "Blob data size", () => workflow.SignalAsync(w => w.AddAsync(new string('x', 2_000))));
        await workflow.SignalAsync(w => w.FinishAsync());
        Assert.Empty(await workflow.GetResultAsync());
        Assert.Equal(withFile, File.Exists(_folder.Database));
    }

    [ServerFact]
    public async Task Start_dev_takes_every_flag_of_temporals_dev_server()
    {
        const string Flags = """
            -p 0 -n a --ip localhost --http-port 1 --metrics-port 0 --headless --ui-port 3 --ui-ip 127.0.0.1 --ui-public-path /ui
            --ui-asset-path x --ui-codec-endpoint x --ui-disable-news-fetch --sqlite-pragma a=b --sqlite-pragma c=d --log-config
            --search-attribute A=Int --search-attribute B=Text --dynamic-config-value a=1
            --log-level warn --log-format json --env e
            --env-file f --config-file g --profile p --disable-config-file --disable-config-env
            -o json --time-format iso --color never
            --no-json-shorthand-payloads --command-timeout 0s --client-connect-timeout 0s
            """;
        using var server = await Programs.ServeAsync(
            ["start-dev", .. Flags.Split((char[])null, StringSplitOptions.RemoveEmptyEntries)]);
        Assert.Contains("It stores in memory", server.Output);
        await (await ConnectAsync(server, "a")).StartAsync();
        await UntilAsync(() => server.Errors.Contains("no effect on this server: --http-port"));
    }

    [Fact]
    public void The_executable_carries_none_of_the_sdks_native_libraries()
    {
        var files = Directory.GetFiles(Path.GetDirectoryName(Programs.Server), "*temporalio*", new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MatchCasing = MatchCasing.CaseInsensitive,
        });
        Assert.Equal(["Temporalio.dll"], files.Select(Path.GetFileName));
    }
}
