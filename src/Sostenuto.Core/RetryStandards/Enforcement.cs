using Sostenuto.Core.Activities;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.RetryStandards;

/// <summary>Keeps a workflow task from scheduling activities that break the standard.</summary>
internal static class Enforcement
{
    private const int MostOthersNamed = 5;

    /// <summary>Notes every offender, and not only the first, so that one look at the audit shows all there is to mend.</summary>
    public static CommandFault? FindFault(Step step, IReadOnlyList<Command> commands)
    {
        var standard = step.Context.RetryStandard;
        if (standard.Mode != StandardMode.Enforce) return null;
        var offenders = commands
            .Select(command => command.ScheduleActivityTaskCommandAttributes)
            .OfType<ScheduleActivityTaskCommandAttributes>()
            .Select(schedule => (Type: schedule.ActivityType.Name, Policy: PolicyOf(schedule, step.Limits)))
            .Where(activity => standard.Violations(activity.Type, activity.Policy).Count > 0)
            .ToList();
        if (offenders is not [var first, ..]) return null;

        step.ActivityFacts.AddRange(
            offenders.Select(activity => new ActivityAsked(activity.Type, Stored.Bytes(activity.Policy), WasRefused: true)));
        var others = offenders.Select(activity => activity.Type).Distinct().Skip(1).Select(Excerpt.Of).ToList();
        return new(
            WorkflowTaskFailedCause.BadScheduleActivityAttributes,
            Explain(step.Run, first.Type, RetryRule.BrokenBy(first.Policy))
            + " The run goes on once a worker has the mended code, "
            + $"or once the activity is listed in the setting retry.exemptions.{AlsoName(others)}"
            + (commands.Any(IsLocalActivity) ? " Until then, the local activities of this task run again with each try." : ""));
    }

    public static string Explain(Run run, string activityType, IEnumerable<RetryRule> broken) =>
        $"Activity {Excerpt.Of(activityType)} of workflow {Excerpt.Of(run.Record.WorkflowType)} breaks the retry standard. "
        + string.Join(' ', broken.Select(rule => rule.Explain()));

    /// <summary>A policy is judged as it would run, with the defaults filled in. A missing policy stays missing.</summary>
    private static RetryPolicy? PolicyOf(ScheduleActivityTaskCommandAttributes schedule, Limits limits) =>
        RetryPolicies.IsAbsent(schedule.RetryPolicy)
            ? null
            : RetryPolicies.WithDefaults(schedule.RetryPolicy, limits.ActivityRetry);

    /// <summary>The SDKs that share a core have the first name, and those for Go and Java the second.</summary>
    private static bool IsLocalActivity(Command command) =>
        command.RecordMarkerCommandAttributes?.MarkerName is "core_local_activity" or "LocalActivity";

    private static string AlsoName(List<string> others) => others.Count == 0
        ? ""
        : $" These break it too: {string.Join(", ", others.Take(MostOthersNamed))}"
            + (others.Count > MostOthersNamed ? $" and {others.Count - MostOthersNamed} more." : ".");
}
