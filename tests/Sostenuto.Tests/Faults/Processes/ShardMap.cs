#nullable enable
using System.Diagnostics;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;

namespace Sostenuto.Tests.Faults.Processes;

/// <summary>Which node owns which workflow ids, by <c>sostenuto cluster status</c> and the documented hash.</summary>
internal sealed class ShardMap(Dictionary<int, string> owners)
{
    private const int Shards = 256;

    /// <summary>The map is empty if the node does not answer, or if some shard has no owner.</summary>
    public static async Task<ShardMap> ReadAsync(string program, string address)
    {
        var start = new ProcessStartInfo(program, ["cluster", "status", "--address", address, "-o", "json"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var command = Process.Start(start) ?? throw new InvalidOperationException($"{program} did not start.");
        var output = await command.StandardOutput.ReadToEndAsync();
        await command.WaitForExitAsync();
        if (command.ExitCode != 0) return new([]);

        var nodes = JsonSerializer.Deserialize<Status>(output, JsonSerializerOptions.Web)?.Nodes ?? [];
        return new(nodes
            .Where(node => node.State == "serving")
            .SelectMany(node => (node.Shards ?? []).Select(shard => (shard, node.ApiAddress)))
            .ToDictionary());
    }

    /// <summary>Whether these nodes own all shards, and each at least three quarters of an even share.</summary>
    public bool IsSpreadOver(IReadOnlyList<NodeProcess> nodes) =>
        nodes.Sum(CountOf) == Shards && nodes.All(node => CountOf(node) >= Shards / nodes.Count * 3 / 4);

    public bool Owns(NodeProcess node, string workflowId) =>
        owners.GetValueOrDefault((int)(XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(workflowId)) % Shards)) == node.Address;

    private int CountOf(NodeProcess node) => owners.Values.Count(owner => owner == node.Address);

    private sealed record Status(Node[]? Nodes);

    private sealed record Node(string ApiAddress, string? State, int[]? Shards);
}
