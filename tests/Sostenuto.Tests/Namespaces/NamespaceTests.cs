using Google.Protobuf.WellKnownTypes;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Tests.Namespaces;

public sealed class NamespaceTests : ServerTest
{
    private Task<RegisterNamespaceResponse> RegisterAsync(string name, double retentionHours = 24) =>
        Service.RegisterNamespaceAsync(new()
        {
            Namespace = name,
            Description = "described",
            Data = { ["kept"] = "1" },
            WorkflowExecutionRetentionPeriod = TimeSpan.FromHours(retentionHours).ToDuration(),
        });

    [ServerFact]
    public async Task A_namespace_is_registered_updated_and_kept()
    {
        await RegisterAsync("shop");
        await Service.UpdateNamespaceAsync(new()
        {
            Namespace = "shop",
            UpdateInfo = new() { OwnerEmail = "team@example.com", Data = { ["added"] = "2" } },
            Config = new() { WorkflowExecutionRetentionTtl = TimeSpan.FromDays(7).ToDuration() },
        });
        await RestartAsync();

        var described = await Service.DescribeNamespaceAsync(new() { Namespace = "shop" });
        var info = described.NamespaceInfo;
        Assert.Equal(
            ("described", "team@example.com", NamespaceState.Registered),
            (info.Description, info.OwnerEmail, info.State));
        Assert.Equal(["added", "kept"], info.Data.Keys.Order());
        Assert.Equal(TimeSpan.FromDays(7), described.Config.WorkflowExecutionRetentionTtl.ToTimeSpan());
        Assert.Equal(described, await Service.DescribeNamespaceAsync(new() { Id = info.Id }));
        await RefusedAsync(Code.InvalidArgument, "only one", () =>
            Service.DescribeNamespaceAsync(new() { Namespace = "default", Id = info.Id }));
    }

    [ServerFact]
    public async Task Namespaces_are_listed_in_pages_and_default_is_among_them()
    {
        foreach (var name in new[] { "z", "a", "m", "b" }) await RegisterAsync(name);
        var pages = new List<string>();
        var request = new ListNamespacesRequest { PageSize = 2 };
        do
        {
            var page = await Service.ListNamespacesAsync(request);
            pages.Add(string.Join(' ', page.Namespaces.Select(space => space.NamespaceInfo.Name)));
            request.NextPageToken = page.NextPageToken;
        }
        while (!request.NextPageToken.IsEmpty);
        Assert.Equal(["a b", "default m", "z"], pages);
    }

    [ServerFact]
    public async Task Bad_requests_are_refused_with_their_cause()
    {
        await RefusedAsync(Code.AlreadyExists, "already exists", () => RegisterAsync("default"));
        await RefusedAsync(Code.InvalidArgument, "namespace is not set", () => RegisterAsync(""));
        await RefusedAsync(Code.InvalidArgument, "control character", () => RegisterAsync("two\nlines"));
        await RefusedAsync(Code.InvalidArgument, "at least 01:00:00", () => RegisterAsync("brief", retentionHours: 0.5));
        await RefusedAsync(
            Code.NotFound, "missing is not found", () => Service.UpdateNamespaceAsync(new() { Namespace = "missing" }));
        Assert.Single((await Service.ListNamespacesAsync(new())).Namespaces);
    }

    [ServerFact]
    public async Task An_unknown_namespace_is_named_in_the_details()
    {
        var refusal = await RefusedAsync(Code.NotFound, "Namespace missing is not found", () =>
            Service.StartWorkflowExecutionAsync(new(Manual.Start()) { Namespace = "missing" }));
        Assert.Equal("missing", Assert.Single(refusal.GrpcStatus.Value.Details).Unpack<NamespaceNotFoundFailure>().Namespace);
    }

    [ServerFact]
    public async Task Namespaces_share_no_workflow_queue_or_token()
    {
        await RegisterAsync("other");
        var other = new ManualWorker(new TemporalClient(Client.Connection, new() { Namespace = "other" }), Queue);
        var (ours, theirs) = (await Manual.StartAsync(), await other.StartAsync());

        var task = await other.PollAsync();
        Assert.Equal(theirs.ResultRunId, task.WorkflowExecution.RunId);
        await RefusedAsync(Code.InvalidArgument, "does not belong to namespace default", () => Manual.CompleteAsync(task));
        await RefusedAsync(
            Code.NotFound, "and run ID", () => Client.GetWorkflowHandle(ours.Id, theirs.ResultRunId).DescribeAsync());
    }

    [ServerFact]
    public async Task A_deprecated_namespace_finishes_its_workflows_but_starts_none()
    {
        await Manual.StartAsync();
        await Service.UpdateNamespaceAsync(new()
        {
            Namespace = "default",
            UpdateInfo = new() { State = NamespaceState.Deprecated },
        });
        await RefusedAsync(Code.FailedPrecondition, "deprecated", () => Manual.StartAsync("another"));
        await Manual.CompleteAsync(await Manual.PollAsync(), ManualWorker.Finish());
    }

    [ServerFact]
    public async Task Events_carry_the_failover_version_of_their_namespace()
    {
        var stored = Assert.Single(await Store.ReadNamespacesAsync());
        var record = NamespaceRecord.Parser.ParseFrom(stored);
        record.FailoverVersion = 21;
        await Store.WriteNamespaceAsync(Guid.Parse(record.Id), record.Name, record.ToByteArray(), stored);
        await RestartAsync();

        var history = await (await Manual.StartWithAsync("workflow", ManualWorker.Finish())).FetchHistoryAsync();
        Assert.Equal([21, 21, 21, 21, 21], history.Events.Select(e => e.Version));
    }
}
