using Sostenuto.Core.Retries;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.RetryStandards;

/// <summary>The numbers of a retry policy, with its defaults filled in. Zero attempts are unlimited.</summary>
internal readonly record struct Pacing(long InitialMicros, double Coefficient, long MaximumMicros, int Attempts)
{
    private const long Second = Micros.Second;

    private static readonly Dictionary<Pacing, string> General = new()
    {
        [new(Second, 2, 30 * Second, 5)] = "Default",
        [new(Second / 2, 2, 10 * Second, 10)] = "Transient",
        [new(2 * Second, 3, 2 * Micros.Minute, 5)] = "ExternalApi",
        [new(5 * Second, 2, 5 * Micros.Minute, 20)] = "Infrastructure",
    };

    private static readonly Dictionary<Pacing, string> OfOneKind = new()
    {
        [new(2 * Second, 2, 30 * Second, 5)] = "ApiCall",
        [new(Second / 2, 2, 10 * Second, 8)] = "Database",
        [new(Second, 2, 30 * Second, 3)] = "FileIO",
        [new(5 * Second, 2, 2 * Micros.Minute, 10)] = "Messaging",
        [new(2 * Second, 2, 30 * Second, 3)] = "Payment",
    };

    public bool BacksOff => Coefficient > 1 && MaximumMicros > InitialMicros;

    public bool SuitsAnyKind => General.ContainsKey(this);

    /// <summary>What the package for workers calls the policy with these numbers, if it has one.</summary>
    public string? Name => General.GetValueOrDefault(this) ?? OfOneKind.GetValueOrDefault(this);

    public static Pacing Of(RetryPolicy? policy)
    {
        var filled = RetryPolicies.WithDefaults(policy, RetryDefaults.Standard);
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
