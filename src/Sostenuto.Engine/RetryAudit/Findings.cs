namespace Sostenuto.Engine.RetryAudit;

/// <summary>Habits that break no rule, and that show only across many activities.</summary>
internal static class Findings
{
    public const string NoPolicy = "none";

    public static IEnumerable<AuditFinding> In(IEnumerable<AuditedActivity> activities)
    {
        var judged = activities.Where(activity => !activity.Exempt).ToList();
        return OnePolicyForEveryKind(judged).Concat(judged.SelectMany(FutileRetries));
    }

    /// <summary>Goes by the policy that each type used last, so that it ends when the code is mended.</summary>
    private static IEnumerable<AuditFinding> OnePolicyForEveryKind(List<AuditedActivity> activities)
    {
        var typed = activities.FindAll(activity => activity is { Kind: not "", Policies.Count: > 0 });
        var kinds = typed.Select(activity => activity.Kind).Distinct().Order(StringComparer.Ordinal).ToList();
        return typed.GroupBy(activity => activity.Policies[0].Summary, activity => activity.Kind)
            .Where(policy => policy.Key != NoPolicy && policy.Count() > typed.Count / 2)
            .Where(policy => kinds.Count > 1 && policy.Distinct().Count() == kinds.Count)
            .Select(policy => new AuditFinding
            {
                Rule = "one-policy-for-every-kind",
                Message = $"One policy is used for every kind of activity ({string.Join(", ", kinds)}): {policy.Key}. "
                    + "They fail in different ways, so give each kind its own.",
            });
    }

    private static IEnumerable<AuditFinding> FutileRetries(AuditedActivity activity) => activity.Errors
        .Where(error => error is { Exhausted: > 0, Recovered: 0 })
        .Where(error => activity.Policies.FirstOrDefault()?.NonRetryableErrorTypes.Contains(error.ErrorType) != true)
        .Select(error => new AuditFinding
        {
            Rule = "retried-in-vain",
            Message = $"{activity.ActivityType} was retried to exhaustion {Times(error.Exhausted)} on "
                + (error.ErrorType is ""
                    ? "errors without a type, and never succeeded after one. Give them a type, so that a policy can name them."
                    : $"{error.ErrorType}, and never succeeded after it. If it cannot pass, list it as non-retryable."),
        });

    private static string Times(long count) => count == 1 ? "once" : $"{count} times";
}
