using Sostenuto.Retries.Analyzers.Calls;
using Sostenuto.Retries.Analyzers.Values;
using static Sostenuto.Retries.Analyzers.Calls.TemporalSdk;

namespace Sostenuto.Retries.Analyzers.Rules;

/// <summary>The four rules. Where a value has several possible sources, a rule is broken only if all of them break it.</summary>
internal sealed class Standard(TemporalSdk sdk, Trail trail)
{
    // The numbers of RetryPolicies.Default, which the remedies lead to.
    private const int DefaultAttempts = 5;
    private const int DefaultCoefficient = 2;
    private const int DefaultMaximumSeconds = 30;

    // What an initial interval that is unset or zero stands for.
    private const double UnsetInitialSeconds = 1;

    private readonly Constants _constants = new(trail);

    /// <summary>How to mend the options, or null unless they are certain to deserve the warning.</summary>
    public List<Remedy>? Breach(DiagnosticDescriptor warning, IOperation options) =>
        InAll(Creation.Behind(options, sdk, trail), created =>
        {
            if (!created.TryRead(RetryPolicy, out var policy)) return null;
            if (warning == Warnings.NoPolicy)
                return policy is null || _constants.IsNull(policy) ? [Set(created, RetryPolicy)] : null;

            return policy is null ? null : InAll(Creation.Behind(policy, sdk, trail), each => PolicyBreach(warning, each));
        });

    private List<Remedy>? PolicyBreach(DiagnosticDescriptor warning, Creation policy)
    {
        // One attempt needs nothing else, so no rule can be judged while the attempts might be one.
        if (Read(policy, MaximumAttempts, _constants.Numbers) is not { } attempts || attempts.Contains(1)) return null;

        if (warning == Warnings.NoMaximumAttempts)
            return attempts.All(count => count == 0) ? [Set(policy, MaximumAttempts, DefaultAttempts)] : null;
        if (warning == Warnings.NoBackoff) return BackoffBreach(policy);

        return policy.TryRead(NonRetryableErrorTypes, out var types) && (types is null || _constants.IsNullOrEmpty(types))
            ? [Set(policy, NonRetryableErrorTypes)]
            : null;
    }

    private List<Remedy>? BackoffBreach(Creation policy)
    {
        List<Remedy> remedies = [];
        if (Read(policy, BackoffCoefficient, _constants.Numbers) is { } coefficients && coefficients.All(each => each == 1))
            remedies.Add(Set(policy, BackoffCoefficient, DefaultCoefficient));

        if (Read(policy, MaximumInterval, _constants.Seconds) is { } maximums
            && maximums.Min() > 0
            && Read(policy, InitialInterval, _constants.Seconds)?.Select(each => each == 0 ? UnsetInitialSeconds : each).ToList()
                is { } initials
            && maximums.Max() <= initials.Min())
        {
            remedies.Add(Set(policy, MaximumInterval, Math.Max(DefaultMaximumSeconds, (long)Math.Ceiling(10 * initials.Max()))));
        }

        return remedies.Count > 0 ? remedies : null;
    }

    // A setting that is unset reads as zero, which the server also takes for unset.
    private static List<double>? Read(Creation policy, string property, Func<IOperation, List<double>?> evaluate)
    {
        if (policy.StandardNumber(property) is { } number) return [number];
        return !policy.TryRead(property, out var value) ? null : value is null ? [0] : evaluate(value);
    }

    private static Remedy Set(Creation created, string property, long number = 0) =>
        new(created.PlaceToSet(property), property, number);

    private static List<Remedy>? InAll(List<Creation>? creations, Func<Creation, List<Remedy>?> breach) =>
        creations is null ? null : Certain.OfAll(creations, breach);
}
