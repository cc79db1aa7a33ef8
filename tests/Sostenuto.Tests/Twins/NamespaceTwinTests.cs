using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Common.V1;
using Temporalio.Api.OperatorService.V1;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using ClusterConfig = Temporalio.Api.Replication.V1.ClusterReplicationConfig;

namespace Sostenuto.Tests.Twins;

public sealed class NamespaceTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task A_namespace_is_registered_described_and_updated() => CompareAsync(async twin =>
    {
        var name = $"{twin.Namespace}-second";
        var registration = new RegisterNamespaceRequest
        {
            Namespace = name,
            Description = "Orders",
            OwnerEmail = "owner@example.com",
            Data = { ["team"] = "shop", ["tier"] = "1" },
            WorkflowExecutionRetentionPeriod = Lasting(3 * 86_400),
        };
        await twin.CallAsync(registration);
        await twin.CallAsync(registration);
        var described = await twin.CallAsync<DescribeNamespaceResponse>(new DescribeNamespaceRequest { Namespace = name });

        UpdateNamespaceRequest[] updates =
        [
            new(),
            new() { UpdateInfo = new() { Description = "Refunds", Data = { ["tier"] = "2", ["team"] = "", ["zone"] = "b" } } },
            new() { Config = new() { WorkflowExecutionRetentionTtl = Lasting(3_600) } },
            new() { Config = new() { WorkflowExecutionRetentionTtl = Lasting(60) } },
            new() { Config = new() { WorkflowExecutionRetentionTtl = Lasting(-86_400) } },
            new() { ReplicationConfig = new() { ActiveClusterName = described.ReplicationConfig.ActiveClusterName } },
            new() { ReplicationConfig = new() { ActiveClusterName = "elsewhere" } },
            new() { ReplicationConfig = new() { Clusters = { new ClusterConfig { ClusterName = "elsewhere" } } } },
        ];
        foreach (var update in updates)
        {
            twin.Case = $"{update}";
            await twin.CallAsync(new UpdateNamespaceRequest(update) { Namespace = name });
        }

        twin.Case = "";
        var all = await twin.QuietlyAsync<ListNamespacesResponse>(new ListNamespacesRequest { PageSize = 1_000 });
        twin.Record("ListNamespaces", all.Namespaces.Single(each => each.NamespaceInfo.Name == name));
    });

    [ServerFact]
    public Task Bad_registrations_and_unknown_namespaces_are_refused() => CompareAsync(async twin =>
    {
        Action<RegisterNamespaceRequest>[] mistakes =
        [
            request => request.WorkflowExecutionRetentionPeriod = Lasting(60),
            request => request.WorkflowExecutionRetentionPeriod = Lasting(0),
            request => request.Namespace = new string('n', 1_001),
            request => request.ActiveClusterName = "elsewhere",
            request => request.Clusters.Add(new ClusterConfig { ClusterName = "elsewhere" }),
        ];
        foreach (var (index, mistake) in mistakes.Index())
        {
            twin.Case = $"mistake {index}";
            await twin.CallAsync(Registration($"{twin.Namespace}-{index}").With(mistake));
        }

        twin.Case = "";
        await twin.DiffersAsync(ReplyDifferences.LenientRequests, () => twin.CallAsync(
            new RegisterNamespaceRequest { Namespace = $"{twin.Namespace}-default" }));

        const string Missing = "missing";
        await twin.CallAsync(new DescribeNamespaceRequest { Namespace = Missing });
        await twin.CallAsync(new UpdateNamespaceRequest { Namespace = Missing });
        await twin.CallAsync(new DeleteNamespaceRequest { Namespace = Missing });
        await twin.CallAsync(new ListSearchAttributesRequest { Namespace = Missing });
        await twin.CallAsync(new ListWorkflowExecutionsRequest { Namespace = Missing });
        await twin.CallAsync(new ListSchedulesRequest { Namespace = Missing });
        await twin.CallAsync(new ListBatchOperationsRequest { Namespace = Missing });
        await twin.CallAsync(new TwinWorkflow(twin).Start(start => start.Namespace = Missing));
        await twin.CallAsync(new DescribeNamespaceRequest { Id = "00000000-0000-4000-8000-000000000001" });
        await twin.CallAsync(new DeleteNamespaceRequest { NamespaceId = "00000000-0000-4000-8000-000000000001" });
    });

    [ServerFact]
    public Task A_deprecated_namespace_starts_nothing_and_finishes_what_it_has() => CompareAsync(async twin =>
    {
        var (open, late) = (new TwinWorkflow(twin), new TwinWorkflow(twin, "late"));
        await open.StartAsync();
        await twin.CallAsync(new UpdateNamespaceRequest { UpdateInfo = new() { State = NamespaceState.Deprecated } });

        // This start is invalid, so it leaves nothing behind while Temporal's cache still has the old state.
        await twin.UntilAsync<GrpcStatus>(
            late.Start(start => start.WorkflowType = null), refusal => refusal.Code == (int)Code.FailedPrecondition);
        await twin.CallAsync(late.Start());
        await twin.CallAsync(new SignalWithStartWorkflowExecutionRequest
        {
            WorkflowId = open.Id,
            WorkflowType = new() { Name = "Order" },
            TaskQueue = open.Queue,
            SignalName = "signal",
        });
        await twin.CallAsync(open.Signal());
        await open.RunTaskAsync([Finish()]);
        await twin.CallAsync(new DescribeNamespaceRequest());
        await twin.DiffersAsync(NamespaceDifferences.NamespaceStates, () => twin.CallAsync(
            new UpdateNamespaceRequest { UpdateInfo = new() { State = NamespaceState.Registered } }));
    });

    [ServerFact]
    public Task A_deleted_namespace_frees_its_name() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        var deleted = await twin.QuietlyAsync<DeleteNamespaceResponse>(
            new DeleteNamespaceRequest { NamespaceDeleteDelay = Lasting(3_600) });
        Assert.StartsWith($"{twin.Namespace}-deleted-", deleted.DeletedNamespace);

        var described = await twin.QuietlyAsync<DescribeNamespaceResponse>(
            new DescribeNamespaceRequest { Namespace = deleted.DeletedNamespace });
        twin.Record("DescribeNamespace", described.With(reply => reply.NamespaceInfo.Name = ""));
        await twin.CallAsync(new DescribeNamespaceRequest());
        await twin.CallAsync(Registration(twin.Namespace));
        await twin.CallAsync(new DescribeNamespaceRequest());
    });

    private static RegisterNamespaceRequest Registration(string name) =>
        new() { Namespace = name, WorkflowExecutionRetentionPeriod = Lasting(86_400) };
}
