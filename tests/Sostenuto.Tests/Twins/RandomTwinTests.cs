using Sostenuto.Tests.Twins.Harness;

namespace Sostenuto.Tests.Twins;

public sealed class RandomTwinTests(TwinServers servers) : TwinTest(servers)
{
    private const int Moves = 120;

    /// <summary>To search further than CI does, set SOSTENUTO_TWIN_SEEDS to a larger number.</summary>
    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(1, int.Parse(Environment.GetEnvironmentVariable("SOSTENUTO_TWIN_SEEDS") ?? "8", null))];

    [Theory]
    [MemberData(nameof(Seeds))]
    public Task A_random_script_of_a_client_and_a_worker(int seed) => CompareAsync(async twin =>
    {
        var script = new RandomTwinScript(twin, seed);
        for (var move = 0; move < Moves; move++) await script.MoveAsync(move);
    });
}
