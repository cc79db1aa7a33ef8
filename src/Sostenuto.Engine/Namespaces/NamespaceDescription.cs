using Sostenuto.Core.Time;
using Temporalio.Api.Replication.V1;

namespace Sostenuto.Engine.Namespaces;

internal static class NamespaceDescription
{
    public static DescribeNamespaceResponse Of(Namespace space) => new()
    {
        NamespaceInfo = new()
        {
            Id = space.Record.Id,
            Name = space.Name,
            State = space.IsDeleted ? NamespaceState.Deleted
                : space.Record.Deprecated ? NamespaceState.Deprecated : NamespaceState.Registered,
            Description = space.Record.Description,
            OwnerEmail = space.Record.OwnerEmail,
            Data = { space.Record.Data },
            // Workers change their behaviour on each of these, so only what works is advertised.
            Capabilities = new()
            {
                EagerWorkflowStart = true,
                SyncUpdate = true,
                AsyncUpdate = true,
                WorkerPollCompleteOnShutdown = space.Settings.CancelPollsOnWorkerShutdown,
                PollerAutoscaling = space.Settings.Autoscaler.Enabled,
                PollerAutoscalingAutoEnroll = space.Settings is { Autoscaler.Enabled: true, EnrolsInAutoscaling: true },
            },
            SupportsSchedules = true,
            Limits = new() { BlobSizeLimitError = space.Limits.PayloadBytes, MemoSizeLimitError = space.Limits.MemoBytes },
        },
        Config = new()
        {
            WorkflowExecutionRetentionTtl = Micros.ToDuration(space.Record.RetentionMicros),
            BadBinaries = new(),
            HistoryArchivalState = ArchivalState.Disabled,
            VisibilityArchivalState = ArchivalState.Disabled,
        },
        ReplicationConfig = new()
        {
            ActiveClusterName = space.ActiveCluster,
            Clusters = { space.Clusters.Select(name => new ClusterReplicationConfig { ClusterName = name }) },
            State = space.IsHandingOver ? ReplicationState.Handover : ReplicationState.Normal,
        },
        FailoverVersion = space.FailoverVersion,
        IsGlobalNamespace = space.IsGlobal,
    };
}
