using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Temporalio.Extensions.Hosting;
using Temporalio.Worker;

namespace Sostenuto.Tests.Embedding;

public sealed class EmbeddingTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private IHost Build(int port = 0, string settings = null)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());
        // The worker comes first on purpose: the order of registration must not matter.
        builder.Services.AddHostedTemporalWorker("queue")
            .AddWorkflow<Collector>()
            .ConfigureOptions(worker => worker.DebugMode = true);
        builder.Services.AddSostenuto(options =>
            (options.Database, options.Namespace, options.Port, options.DynamicConfigFile) =
                (_folder.Database, "shop", port, settings));
        builder.Services.Configure<TemporalClientConnectOptions>(client => client.Identity = "the application");
        return builder.Build();
    }

    [Fact]
    public void An_application_that_embeds_the_server_depends_on_neither_orleans_nor_npgsql()
    {
        var dependencies = File.ReadAllText(Path.Combine(Path.GetDirectoryName(Programs.OrdersSample), "Orders.deps.json"));
        Assert.Contains("Sostenuto.Server", dependencies);
        Assert.DoesNotMatch("Orleans|Npgsql", dependencies);
    }

    [ServerFact]
    public async Task One_call_gives_an_application_a_durable_server_and_a_client_for_its_hosted_workers()
    {
        using (var host = Build())
        {
            await host.StartAsync();
            var client = host.Services.GetRequiredService<ITemporalClient>();
            Assert.True(client.Connection.IsConnected);
            var started = await client.StartWorkflowAsync((Collector w) => w.RunAsync(), new("workflow", "queue"));
            await started.SignalAsync(w => w.AddAsync("before"));
            Assert.Equal(["before"], await started.QueryAsync(w => w.Items()));
            await host.StopAsync();
        }

        var port = Ports.Reserve();
        using var again = Build(port);
        await again.StartAsync();
        var outsider = await TemporalClient.ConnectAsync(new($"127.0.0.1:{port}") { Namespace = "shop" });
        var workflow = outsider.GetWorkflowHandle<Collector, List<string>>("workflow");
        await workflow.SignalAsync(w => w.FinishAsync());
        Assert.Equal(["before"], await workflow.GetResultAsync());
        Assert.Equal(
            "the application",
            (await workflow.EventAsync(EventType.WorkflowExecutionStarted)).WorkflowExecutionStartedEventAttributes.Identity);
        await again.StopAsync();
    }

    [ServerFact]
    public async Task An_application_that_cannot_have_its_file_fails_to_start_and_says_why()
    {
        using var first = Build();
        await first.StartAsync();
        using var second = Build();
        Assert.Contains(
            "Another Sostenuto server",
            (await Assert.ThrowsAnyAsync<InvalidOperationException>(() => second.StartAsync())).Message);
        await first.StopAsync();
    }

    [ServerFact]
    public async Task An_application_can_give_its_server_a_settings_file()
    {
        await File.WriteAllTextAsync(_folder.File("settings.yaml"), "limit.blobSize.error: 1234");
        using var host = Build(settings: _folder.File("settings.yaml"));
        await host.StartAsync();
        var service = host.Services.GetRequiredService<ITemporalClient>().WorkflowService;
        Assert.Equal(
            1234, (await service.DescribeNamespaceAsync(new() { Namespace = "shop" })).NamespaceInfo.Limits.BlobSizeLimitError);
        await host.StopAsync();
    }

    [ServerFact]
    public async Task One_call_gives_a_test_a_server_of_its_own()
    {
        await using var server = await SostenutoTestServer.StartAsync();
        await using var other = await SostenutoTestServer.StartAsync();
        await using var worker = new RunningWorker(server.Client, new TemporalWorkerOptions("queue").AddWorkflow<Collector>());

        var workflow = await server.Client.StartWorkflowAsync((Collector w) => w.RunAsync(), new("workflow", "queue"));
        await (await TemporalClient.ConnectAsync(new(server.Address)))
            .GetWorkflowHandle<Collector>("workflow")
            .SignalAsync(w => w.FinishAsync());
        Assert.Empty(await workflow.GetResultAsync());
        await RefusedAsync(Code.NotFound, "not found", () => other.Client.GetWorkflowHandle("workflow").DescribeAsync());
    }
}
