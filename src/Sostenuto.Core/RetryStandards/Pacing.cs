using Sostenuto.Core.Retries;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.RetryStandards;

/// <summary>The numbers of a retry policy, with its defaults filled in. Zero attempts are unlimited.</summary>
internal readonly record struct Pacing(long InitialMicros, double Coefficient, long MaximumMicros, int Attempts)
{
    private const long Second = Micros.Second;

    /// <summary>The four of the standard, which are right for an activity of any kind.</summary>
    private static readonly Dictionary<Pacing, string> Named = new()
    {
        [new(Second, 2, 30 * Second, 5)] = "Default",
        [new(Second / 2, 2, 10 * Second, 10)] = "Transient",
        [new(2 * Second, 3, 2 * Micros.Minute, 5)] = "ExternalApi",
        [new(5 * Second, 2, 5 * Micros.Minute, 20)] = "Infrastructure",
    };

    public bool BacksOff => Coefficient > 1 && MaximumMicros > InitialMicros;

    /// <summary>Null unless these are the numbers of one of the standard's policies.</summary>
    public string? Name => Named.GetValueOrDefault(this);

    public static Pacing Of(RetryPolicy? policy)
    {
        var filled = RetryPolicies.WithDefaults(policy);
        var (initial, maximum) = (Micros.Of(filled.InitialInterval), Micros.Of(filled.MaximumInterval));
        return new(initial, filled.BackoffCoefficient, maximum, filled.MaximumAttempts);
    }

    public override string ToString()
    {
        if (Attempts == 1) return "1 attempt";
        var (initial, maximum) = (DurationText.Print(InitialMicros), DurationText.Print(MaximumMicros));
        var attempts = Attempts == 0 ? "unlimited" : $"{Attempts}";
        var numbers = FormattableString.Invariant($"{initial} x{Coefficient:G4} up to {maximum}, {attempts} attempts");
        return Name is null ? numbers : $"{Name} ({numbers})";
    }
}
