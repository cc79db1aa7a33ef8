using Sostenuto.Engine.RetryAudit;

namespace Sostenuto.Cli.Retries;

/// <summary>The audit for people: a row for each activity type and policy, and below it what to mend.</summary>
internal static class AuditTable
{
    public static void Print(GetRetryAuditResponse audit)
    {
        Terminal.Say($"Namespace {audit.Namespace}, since {audit.Since}. retry.standards is {audit.Standards}.");
        Terminal.Say("");
        if (audit.Activities.Count == 0)
        {
            Terminal.Say("No activity is on record for that time.");
            return;
        }

        Terminal.Table(
            ["ACTIVITY", "KIND", "POLICY", "STANDARD", "ATTEMPTS", "RETRIES", "HELD", "FAILED", "COMMONEST ERRORS"],
            audit.Activities.SelectMany(Rows));
        Terminal.Section("Violations", OfEachPolicy(audit, policy => policy.Violations.Select(violation => violation.Message)));
        Terminal.Section("Budget advice", OfEachPolicy(audit, policy => policy.Advice));
        Terminal.Section("Findings", audit.Findings.Select(finding => finding.Message));
        Terminal.Say("");
        Terminal.Say(audit.ViolationCount switch { 0 => "No violations.", 1 => "1 violation.", var n => $"{n} violations." });
    }

    private static IEnumerable<string[]> Rows(AuditedActivity activity)
    {
        var latest = activity.Policies.FirstOrDefault();
        yield return
        [
            Excerpt.Of(activity.ActivityType), activity.Kind is "" ? "-" : activity.Kind, latest?.Summary ?? "-", Verdict(latest),
            $"{activity.Attempts}", $"{activity.Retries}", $"{activity.HeldRetries}", $"{activity.Failed}",
            activity.CommonestErrors(),
        ];
        foreach (var policy in activity.Policies.Skip(1))
        {
            yield return ["", "", policy.Summary, Verdict(policy), "", "", "", "", ""];
        }

        string Verdict(AuditedPolicy? policy) => policy switch
        {
            _ when activity.Exempt => "exempt",
            null => "-",
            { Violations.Count: > 0 } => "BROKEN",
            { Advice.Count: > 0 } => "advice",
            _ => "ok",
        };
    }

    private static IEnumerable<string> OfEachPolicy(
        GetRetryAuditResponse audit, Func<AuditedPolicy, IEnumerable<string>> notes) =>
        from activity in audit.Activities
        from policy in activity.Policies
        where notes(policy).Any()
        from line in notes(policy).Select(note => $"  {note}").Prepend(Heading(activity, policy))
        select line;

    private static string Heading(AuditedActivity activity, AuditedPolicy policy) =>
        $"{activity.ActivityType}: {policy.Scheduled} scheduled{(policy.Refused > 0 ? $", {policy.Refused} refused" : "")}, "
        + $"last by workflow {policy.LastWorkflowType} at {policy.LastUsed}";
}
