using Sostenuto.Core.Time;

namespace Sostenuto.Core.RetryStandards;

/// <summary>What an activity does, and the budget within which its retry policy is advised to stay.</summary>
internal sealed record ActivityKind(
    string Name, (int Least, int Most) Attempts, (long Least, long Most) InitialMicros, long MaximumMicros)
{
    private const long Second = Micros.Second;

    public static readonly IReadOnlyList<ActivityKind> All =
    [
        new("apiCall", (3, 5), (Second, 2 * Second), 30 * Second),
        new("database", (5, 10), (Second / 2, Second / 2), 10 * Second),
        new("fileIO", (3, 5), (Second, Second), 30 * Second),
        new("messaging", (5, 10), (5 * Second, 5 * Second), 2 * Micros.Minute),
        new("payment", (3, 3), (2 * Second, 2 * Second), 30 * Second),
    ];

    /// <summary>A sentence for each way in which the policy leaves the budget.</summary>
    public IEnumerable<string> Advise(Pacing policy)
    {
        if (policy.SuitsAnyKind) yield break;
        if (policy.Attempts < Attempts.Least || policy.Attempts > Attempts.Most)
        {
            var given = policy.Attempts == 0 ? "unlimited" : $"{policy.Attempts}";
            yield return Advice("maximum of attempts", given, Range(Attempts, attempts => $"{attempts}"));
        }

        // With a single attempt, no interval is ever waited.
        if (policy.Attempts == 1) yield break;
        if (policy.InitialMicros < InitialMicros.Least || policy.InitialMicros > InitialMicros.Most)
        {
            yield return Advice(
                "initial interval", DurationText.Print(policy.InitialMicros), Range(InitialMicros, DurationText.Print));
        }

        if (policy.MaximumMicros > MaximumMicros)
        {
            yield return Advice("maximum interval", DurationText.Print(policy.MaximumMicros), DurationText.Print(MaximumMicros));
        }
    }

    private static string Range((long Least, long Most) range, Func<long, string> print) =>
        range.Least == range.Most ? print(range.Least) : $"{print(range.Least)} to {print(range.Most)}";

    private string Advice(string what, string given, string budget) =>
        $"Its {what} is {given}. The budget for {Name} is {budget}.";
}
