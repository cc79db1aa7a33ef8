namespace Sostenuto.Tests.Faults.Checking;

/// <summary>All that the checker knows: what the callers recorded, and what the public API said afterwards.</summary>
/// <param name="Nodes">How many there were.</param>
/// <param name="Operations">In no order.</param>
/// <param name="Wakings">By the value that started a sleeping workflow, when a worker first saw it awake.</param>
/// <param name="Faults">In order.</param>
/// <param name="Runs">In no order.</param>
internal sealed record Evidence(
    int Nodes,
    IReadOnlyList<Operation> Operations,
    IReadOnlyDictionary<string, TimeSpan> Wakings,
    IReadOnlyList<Outage> Faults,
    IReadOnlyList<RunHistory> Runs);

/// <summary>A fault as it happened, by the clock of the operations.</summary>
internal sealed record Outage(string Kind, int Node, TimeSpan BeganAt, TimeSpan HealedAt)
{
    public override string ToString() => $"{Kind} of node {Node} at {BeganAt.TotalSeconds:0.000}-{HealedAt.TotalSeconds:0.000} s";
}
