using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Engine.RetryAudit;

/// <summary>Holds tallies against the standard.</summary>
internal static class AuditReport
{
    public static GetRetryAuditResponse Of(Namespace space, long since, IEnumerable<ActivityTally> tallies)
    {
        var standard = space.Settings.RetryStandard;
        var activities =
            tallies.OrderBy(tally => tally.ActivityType, StringComparer.Ordinal).Select(tally => Audit(tally, standard)).ToList();
        return new()
        {
            Namespace = space.Name,
            Standards = ValueForms.Mode.Print(standard.Mode),
            Since = Micros.ToText(since),
            ViolationCount = activities.SelectMany(activity => activity.Policies).Sum(policy => policy.Violations.Count),
            Activities = { activities },
            Findings = { Findings.In(activities) },
        };
    }

    private static AuditedActivity Audit(ActivityTally tally, RetryStandard standard) => new()
    {
        ActivityType = tally.ActivityType,
        Kind = standard.KindOf(tally.ActivityType)?.Name ?? "",
        Exempt = standard.Exempts(tally.ActivityType),
        Policies = { tally.Policies.OrderByDescending(p => p.LastAt).Select(p => Audit(p, tally.ActivityType, standard)) },
        Scheduled = tally.Scheduled,
        Attempts = tally.Attempts,
        Retries = tally.Retries,
        HeldRetries = tally.HeldRetries,
        Succeeded = tally.Succeeded,
        Failed = tally.Failed,
        Errors =
        {
            tally.Errors.OrderByDescending(error => error.Attempts).Select(error => new AuditedError
            {
                ErrorType = error.ErrorType,
                Attempts = error.Attempts,
                Exhausted = error.Exhausted,
                Recovered = error.Recovered,
            }),
        },
    };

    private static AuditedPolicy Audit(PolicyTally use, string activityType, RetryStandard standard)
    {
        var policy = use.Parsed();
        var (pacing, violations) = (Pacing.Of(policy), standard.Violations(activityType, policy));
        var kind = policy is null || standard.Exempts(activityType) ? null : standard.KindOf(activityType);
        return new()
        {
            Summary = policy is null ? Findings.NoPolicy : $"{pacing}",
            Name = pacing.Name ?? "",
            InitialIntervalSeconds = (double)pacing.InitialMicros / Micros.Second,
            BackoffCoefficient = pacing.Coefficient,
            MaximumIntervalSeconds = (double)pacing.MaximumMicros / Micros.Second,
            MaximumAttempts = pacing.Attempts,
            NonRetryableErrorTypes = { policy?.NonRetryableErrorTypes ?? [] },
            Scheduled = use.Scheduled,
            Refused = use.Refused,
            LastUsed = Micros.ToText(use.LastAt),
            LastWorkflowType = use.LastWorkflowType,
            Violations = { violations.Select(rule => new AuditFinding { Rule = rule.Name, Message = rule.Explain() }) },
            Advice = { kind?.Advise(pacing) ?? [] },
        };
    }
}
