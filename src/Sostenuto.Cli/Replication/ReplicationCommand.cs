using Sostenuto.Engine.Replication;
using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Cli.Replication;

internal static class ReplicationCommand
{
    public static Command Create() =>
        new("replication", "Set up and look into replication.") { Add(), Remove(), Status(), DeadLetterCommand.Create() };

    private static Command Add()
    {
        var address = new Argument<string>("remote-address")
        {
            Description = "Where the server reaches the other cluster: HOST:PORT, or https://HOST:PORT for TLS.",
        };
        var command = new Command("add-cluster", "Tell a cluster of another, or of its new address. Do so on both.") { address };
        return command.CallsServer(async call =>
        {
            var given = call.Parsed.GetRequiredValue(address);
            await call.Api.CallAsync<AddOrUpdateRemoteClusterRequest, AddOrUpdateRemoteClusterResponse>(
                new() { FrontendAddress = given, EnableRemoteClusterConnection = true });
            call.Output.Say(new { Address = given }, $"Added the cluster at {given}.");
        });
    }

    private static Command Remove()
    {
        var name = new Argument<string>("name") { Description = "The other cluster." };
        var command = new Command("remove-cluster", "Make a cluster forget another that shares no namespace with it.") { name };
        return command.CallsServer(async call =>
        {
            var given = call.Parsed.GetRequiredValue(name);
            await call.Api.CallAsync<RemoveRemoteClusterRequest, RemoveRemoteClusterResponse>(new() { ClusterName = given });
            call.Output.Say(new { Name = given }, $"Removed cluster {given}.");
        });
    }

    private static Command Status()
    {
        var command = new Command(
            "status",
            "Show the lag and the namespaces. Exits with 1 on a problem or a dead letter, and with 2 if it could not look.");
        return command.CallsServer(async call =>
        {
            var status = await call.Api.CallAsync<GetReplicationStatusRequest, GetReplicationStatusResponse>(new());
            call.Output.Print(status, Print);
            return status.Remotes.Any(other => other is not { Problem: "", DeadLetters: 0 }) ? 1 : 0;
        });
    }

    private static void Print(GetReplicationStatusResponse status)
    {
        Terminal.Say(status.Remotes.Count > 0 ? $"Cluster {status.Cluster}." : $"Cluster {status.Cluster} knows no other.");
        if (status.Remotes.Count > 0)
        {
            Terminal.Say("");
            Terminal.Table(
                ["REMOTE", "ADDRESS", "LAG TASKS", "LAG SECONDS", "CACHE HITS", "CACHE MISSES", "BATCH SIZE", "DEAD LETTERS"],
                status.Remotes.Select(other => new[]
                {
                    other.Cluster, other.Address, $"{other.LagTasks}", $"{other.LagSeconds:0.000}",
                    $"{other.CacheHits}", $"{other.CacheMisses}", $"{other.BatchSize}", $"{other.DeadLetters}",
                }));
        }

        if (status.Namespaces.Count > 0)
        {
            Terminal.Say("");
            Terminal.Table(
                ["NAMESPACE", "HERE", "ACTIVE IN", "VERSION", "CLUSTERS"],
                status.Namespaces.Select(space => new[]
                {
                    space.Name, space.State, space.ActiveCluster, $"{space.FailoverVersion}", string.Join(',', space.Clusters),
                }));
        }

        foreach (var other in status.Remotes.Where(other => other.Problem is not ""))
        {
            Terminal.Say("");
            Terminal.Say($"Not replicating from {other.Cluster}: {other.Problem}");
        }
    }
}
