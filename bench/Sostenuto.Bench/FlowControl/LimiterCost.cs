using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Sostenuto.Engine.RateLimits;

namespace Sostenuto.Bench.FlowControl;

[MemoryDiagnoser]
public class LimiterCost
{
    private readonly DynamicRateLimiter _generous = new(() => 1e12, new());
    private readonly DynamicRateLimiter _withoutTtl = new(() => 1e12, new() { Ttl = TimeSpan.Zero });
    private readonly DynamicRateLimiter _unlimited = new(() => double.PositiveInfinity, new());
    private readonly DynamicRateLimiter _spent = new(() => 1, new());

    public static Task RunAsync() => Task.FromResult(BenchmarkRunner.Run<LimiterCost>(DefaultConfig.Instance
        .AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance))
        .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "results"))));

    [Benchmark]
    public bool Allow() => _generous.TryAcquire();

    [Benchmark]
    public ValueTask<bool> AllowOneThatWouldWait() => _generous.WaitAsync(TimeSpan.FromSeconds(1));

    [Benchmark]
    public bool AllowWithoutTtl() => _withoutTtl.TryAcquire();

    [Benchmark]
    public bool AllowUnlimited() => _unlimited.TryAcquire();

    [Benchmark]
    public bool Refuse() => _spent.TryAcquire();
}
