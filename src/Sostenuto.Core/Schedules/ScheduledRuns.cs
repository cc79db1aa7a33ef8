using System.Globalization;
using System.Text;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Core.Schedules;

/// <summary>
/// The runs that a schedule starts. A search attribute ties each to its schedule, so its history says whose it is.
/// </summary>
internal static class ScheduledRuns
{
    private const string ScheduleAttribute = "TemporalScheduledById";
    private const string TimeAttribute = "TemporalScheduledStartTime";

    public static string WorkflowId(Schedule definition, ScheduledAction action) =>
        definition.Action.StartWorkflow.WorkflowId + TimeSuffix(definition, action);

    /// <summary>
    /// Ids hold whole seconds, so a trigger can have the id of another action whose run is still open. The later action then
    /// gets a number: -2, -3 and so on. If the id would then be too long, the part that the user chose is shortened.
    /// </summary>
    public static string FreeWorkflowId(ScheduleMachine schedule, ScheduledAction action, Limits limits)
    {
        var free = WorkflowId(schedule.Definition, action);
        if (schedule.Record.Running.All(other => other.WorkflowId != free)) return free;

        var taken = schedule.Record.Running.Select(other => other.WorkflowId).ToHashSet();
        var stem = schedule.Definition.Action.StartWorkflow.WorkflowId;
        for (var number = 2; taken.Contains(free); number++)
        {
            var suffix = FormattableString.Invariant($"{TimeSuffix(schedule.Definition, action)}-{number}");
            while (stem is not "" && Encoding.UTF8.GetByteCount(stem) + suffix.Length > limits.NameBytes)
            {
                stem = Excerpt.Cut(stem, stem.Length - 1, mark: "");
            }

            free = stem + suffix;
        }

        return free;
    }

    /// <summary>The name under which a schedule starts and stops its runs, which is the same as in Temporal.</summary>
    public static string Identity(ScheduleMachine schedule, string namespaceName) =>
        $"temporal-scheduler-{namespaceName}-{schedule.Key.WorkflowId}";

    /// <summary>The start that a letter stands for, by the schedule's action as it is now.</summary>
    public static StartWorkflowExecutionRequest Request(ScheduleMachine schedule, Letter letter, string namespaceName)
    {
        var request = Request(schedule.Definition.Action.StartWorkflow, letter.Target);
        request.Identity = Identity(schedule, namespaceName);
        var nominal = schedule.Record.Running.FirstOrDefault(action => action.RunId == letter.RunId)?.Nominal ?? letter.DueAt;
        var attributes = (request.SearchAttributes = request.SearchAttributes?.Clone() ?? new()).IndexedFields;
        attributes[ScheduleAttribute] = SearchAttributeRules.Encode(IndexedValueType.Keyword, schedule.Key.WorkflowId);
        attributes[TimeAttribute] = SearchAttributeRules.Encode(IndexedValueType.Datetime, Time(nominal));
        request.LastCompletionResult = Stored.Message(schedule.LastOutcome.Result, Payloads.Parser);
        request.ContinuedFailure = Stored.Message(schedule.LastOutcome.Failure, Failure.Parser);
        return request;
    }

    public static StartWorkflowExecutionRequest Request(NewWorkflowExecutionInfo start, string workflowId) => new()
    {
        WorkflowId = workflowId,
        WorkflowType = start.WorkflowType,
        TaskQueue = start.TaskQueue,
        Input = start.Input,
        WorkflowExecutionTimeout = start.WorkflowExecutionTimeout,
        WorkflowRunTimeout = start.WorkflowRunTimeout,
        WorkflowTaskTimeout = start.WorkflowTaskTimeout,
        RetryPolicy = start.RetryPolicy,
        Memo = start.Memo,
        SearchAttributes = start.SearchAttributes,
        Header = start.Header,
        UserMetadata = start.UserMetadata,
        VersioningOverride = start.VersioningOverride,
        Priority = start.Priority,
    };

    /// <summary>The id of the schedule that started a run with these attributes, or empty.</summary>
    public static string ScheduleOf(SearchAttributes? attributes) =>
        attributes?.IndexedFields.GetValueOrDefault(ScheduleAttribute) is { } payload
        && IndexedAttribute.Read(payload)?.Values is [string id]
            ? id
            : "";

    /// <summary>A run that continues as new chooses its attributes, but stays its schedule's.</summary>
    public static SearchAttributes? KeepLink(SearchAttributes? before, SearchAttributes? chosen)
    {
        if (before is null || ScheduleOf(before) is "") return chosen;
        var kept = chosen?.Clone() ?? new();
        kept.IndexedFields.MergeFrom(before.IndexedFields.Where(f => f.Key is ScheduleAttribute or TimeAttribute).ToDictionary());
        return kept;
    }

    private static DateTimeOffset Time(long micros) => DateTimeOffset.FromUnixTimeSeconds(micros / Micros.Second);

    private static string TimeSuffix(Schedule definition, ScheduledAction action) =>
        definition.Policies.KeepOriginalWorkflowId && action.Overlap != (int)ScheduleOverlapPolicy.AllowAll
            ? ""
            : string.Create(CultureInfo.InvariantCulture, $"-{Time(action.Nominal):s}Z");
}
