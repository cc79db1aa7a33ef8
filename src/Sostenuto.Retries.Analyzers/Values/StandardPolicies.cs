using static Sostenuto.Retries.Analyzers.Calls.TemporalSdk;

namespace Sostenuto.Retries.Analyzers.Values;

/// <summary>What this package's own members give, which a compilation has no source for.</summary>
internal static class StandardPolicies
{
    private static readonly Dictionary<string, Dictionary<string, double>> ByName = new()
    {
        ["Default"] = Policy(1, 30, attempts: 5),
        ["Transient"] = Policy(0.5, 10, attempts: 10),
        ["ExternalApi"] = Policy(2, 120, attempts: 5),
        ["Infrastructure"] = Policy(5, 300, attempts: 20),
        ["ApiCall"] = Policy(2, 30, attempts: 5),
        ["Database"] = Policy(0.5, 10, attempts: 8),
        ["FileIO"] = Policy(1, 30, attempts: 3),
        ["Messaging"] = Policy(5, 120, attempts: 10),
        ["Payment"] = Policy(2, 30, attempts: 3),
    };

    /// <summary>The attempts, and the intervals in seconds, if the value is one of the policies.</summary>
    public static Dictionary<string, double>? NumbersOf(IOperation value) =>
        value is IPropertyReferenceOperation { Property: var property } && IsOurs(property)
        && ByName.TryGetValue(property.Name, out var numbers)
            ? numbers
            : null;

    /// <summary>The policy that is copied, if the value is a call of <c>WithNonRetryable</c>.</summary>
    public static IOperation? ExtendedBy(IOperation value) =>
        value is IInvocationOperation { TargetMethod.Name: "WithNonRetryable" } call && IsOurs(call.TargetMethod)
            ? call.Arguments.FirstOrDefault(argument => argument.Parameter?.Ordinal == 0)?.Value
            : null;

    public static bool IsFresh(IOperation value) => NumbersOf(value) is not null || ExtendedBy(value) is not null;

    private static bool IsOurs(ISymbol member) => member.ContainingType.ToDisplayString() == "Sostenuto.Retries.RetryPolicies";

    private static Dictionary<string, double> Policy(double initialSeconds, double maximumSeconds, int attempts) =>
        new() { [InitialInterval] = initialSeconds, [MaximumInterval] = maximumSeconds, [MaximumAttempts] = attempts };
}
