using Sostenuto.Engine.Routing;

namespace Sostenuto.Cli.Clusters;

internal static class ClusterCommand
{
    public static Command Create() => new("cluster", "Look into a cluster.") { Status() };

    private static Command Status()
    {
        var command = new Command(
            "status", "Show the nodes and their shards. Exits with 1 if a shard is not served, and with 2 if it could not look.");
        return command.CallsServer(async call =>
        {
            var status = await call.Api.CallAsync<GetClusterStatusRequest, GetClusterStatusResponse>(new());
            call.Output.Print(status, Print);
            return status.UnservedShards.Count > 0 ? 1 : 0;
        });
    }

    private static void Print(GetClusterStatusResponse status)
    {
        Terminal.Say($"Cluster {status.ClusterId}, on {status.Store}.");
        Terminal.Say("");
        Terminal.Table(
            ["NODE", "API", "STATE", "VERSION", "STARTED", "SHARDS", "WHICH"],
            status.Nodes.Select(node => new[]
            {
                node.Address is "" ? "-" : node.Address, node.ApiAddress, node.State, node.Version, node.StartedAt,
                $"{node.ShardCount}", Ranges(node.Shards),
            }));
        var features = status.Nodes.SelectMany(node => node.Features).Distinct().ToList();
        foreach (var node in status.Nodes)
        {
            if (features.Except(node.Features).ToList() is not [_, ..] lacking) continue;
            Terminal.Say("");
            Terminal.Say($"Until node {node.Address} is upgraded, these features are held back: {string.Join(", ", lacking)}");
        }

        if (status.UnservedShards.Count == 0) return;
        Terminal.Say("");
        Terminal.Say($"{status.UnservedShards.Count} shards wait to be taken over: {Ranges(status.UnservedShards)}");
    }

    private static string Ranges(IEnumerable<int> ascending) => string.Join(
        ',',
        ascending.Index().GroupBy(shard => shard.Item - shard.Index, shard => shard.Item)
            .Select(range => range.Count() == 1 ? $"{range.First()}" : $"{range.First()}-{range.Last()}"));
}
