namespace Sostenuto.Bench.Targets.Rates;

/// <summary>A closed loop: each caller starts a workflow, awaits and checks its result, and starts the next.</summary>
internal sealed record Phase(int InFlight, double Seconds)
{
    public const int Many = 64;

    public TimeSpan HangLimit => TimeSpan.FromSeconds(Seconds + 90);
}

internal sealed record PhaseOutcome(int Workflows, double Seconds, double MedianMilliseconds);
