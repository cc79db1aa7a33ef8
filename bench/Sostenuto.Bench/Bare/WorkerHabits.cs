using Grpc.Core;

namespace Sostenuto.Bench.Bare;

internal sealed record WorkerHabits
{
    /// <summary>Of each kind: workflow, sticky and activity.</summary>
    public int Pollers { get; init; } = 32;

    public bool AsksForEagerActivities { get; init; } = true;

    /// <summary>Null leaves it to the server.</summary>
    public TimeSpan? StickyTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Any other error ends the measurement.</summary>
    public IReadOnlyList<StatusCode> ExpectedErrors { get; init; } = [];
}
