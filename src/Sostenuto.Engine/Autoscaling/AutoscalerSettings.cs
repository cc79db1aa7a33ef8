using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Autoscaling;

internal sealed record AutoscalerSettings
{
    public bool Enabled { get; init; } = true;

    /// <summary>Polls that wait less than this call for more pollers.</summary>
    public long TargetWaitMicros { get; init; } = 16 * Micros.Millisecond;

    /// <summary>Polls that wait this much longer than the target call for fewer.</summary>
    public long DeadBandMicros { get; init; } = 240 * Micros.Millisecond;

    public long CooldownMicros { get; init; } = Micros.Second;

    /// <summary>How many of the latest polls the mean is taken over.</summary>
    public int Samples { get; init; } = 16;

    public int FewestPollers { get; init; } = 2;

    /// <summary>Wins over <see cref="FewestPollers"/> if it is the lower.</summary>
    public int MostPollers { get; init; } = 100;
}
