using System.Globalization;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Core.Time;
using Temporalio.Api.ErrorDetails.V1;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Schedules;

/// <summary>The calls that change a schedule.</summary>
internal static class ScheduleChanges
{
    public const string PausedAttribute = "TemporalSchedulePaused";

    private const int RequestIdsKept = 32;
    private const int MostBackfills = 1_000;
    private const int MostLetters = 1_000;

    public static ByteString ConflictToken(ScheduleMachine schedule) =>
        ByteString.CopyFromUtf8(string.Create(CultureInfo.InvariantCulture, $"{schedule.Id:N}/{schedule.Record.Changes}"));

    public static void Create(ScheduleMachine schedule, CreateScheduleRequest request, StepContext context)
    {
        var record = schedule.Record;
        if (schedule.IsStored)
        {
            if (request.RequestId.Length > 0 && request.RequestId == record.CreateRequestId) return;

            // SDKs know this refusal by the detail that Temporal sends, whose schedules are workflows.
            throw new RefusalException(
                RefusalCode.AlreadyExists,
                $"schedule \"{request.ScheduleId}\" is already registered",
                new WorkflowExecutionAlreadyStartedFailure());
        }

        var definition = Check(request.Schedule, request.ScheduleId, request.Memo, request.SearchAttributes, context);
        Require.OptionalName(request.RequestId, "request_id", context.Limits);
        RequireRoom(schedule, request.InitialPatch);

        (record.CreatedAt, record.CreateRequestId) = (context.Now, request.RequestId);
        Define(schedule, definition, request.Schedule.State, request.Memo, request.SearchAttributes, context.Now);
        Apply(schedule, request.InitialPatch ?? new(), context);
    }

    /// <summary>Replaces the schedule. Its memo and search attributes stay unless the request has some.</summary>
    public static void Update(ScheduleMachine schedule, UpdateScheduleRequest request, StepContext context)
    {
        if (IsRepeat(schedule, request.RequestId, context.Limits)) return;
        var definition = Check(request.Schedule, request.ScheduleId, request.Memo, request.SearchAttributes, context);
        if (!request.ConflictToken.IsEmpty && !request.ConflictToken.Equals(ConflictToken(schedule)))
        {
            throw RefusalException.Unmet("mismatched conflict token: the schedule has changed since it was read.");
        }

        BeginChange(schedule, request.RequestId, context);
        schedule.Record.Changes++;
        schedule.Record.UpdatedAt = context.Now;
        Define(schedule, definition, request.Schedule.State, request.Memo, request.SearchAttributes, context.Now);
        ScheduleClock.Advance(schedule, context);
    }

    public static void Patch(ScheduleMachine schedule, PatchScheduleRequest request, StepContext context)
    {
        if (IsRepeat(schedule, request.RequestId, context.Limits)) return;
        RequireRoom(schedule, Require.Present(request.Patch, "patch"));
        BeginChange(schedule, request.RequestId, context);

        // A trigger or a backfill changes nothing that an update could overwrite, so it leaves the conflict token valid.
        if (request.Patch is { Pause.Length: > 0 } or { Unpause.Length: > 0 }) schedule.Record.Changes++;
        Apply(schedule, request.Patch, context);
    }

    /// <summary>The times that pass during a pause are not made up for.</summary>
    public static void SetPaused(ScheduleMachine schedule, bool paused, string notes, long now)
    {
        var changes = schedule.Record.Paused != paused;
        (schedule.Record.Paused, schedule.Record.Notes) = (paused, notes);
        schedule.SearchAttributes.Set(
            new Dictionary<string, Payload> { [PausedAttribute] = SearchAttributeRules.Encode(IndexedValueType.Bool, paused) });
        if (changes) ScheduleClock.Aim(schedule, now);
    }

    private static Schedule Check(Schedule? schedule, string id, Memo? memo, SearchAttributes? attributes, StepContext context)
    {
        Require.Size(memo, context.Limits.MemoBytes, "memo");
        SearchAttributeRules.Check(attributes, context.SearchSchema, context.Limits);
        return ScheduleDefinitions.Canonical(schedule, id, context);
    }

    private static void RequireRoom(ScheduleMachine schedule, SchedulePatch? patch)
    {
        ScheduleDefinitions.Validate(patch);
        if (schedule.Record.Backfills.Count + patch?.BackfillRequest.Count is > MostBackfills and var backfills)
        {
            throw RefusalException.Unmet($"The schedule would have {backfills} backfills, and the limit is {MostBackfills}.");
        }

        if (patch?.TriggerImmediately is not null && schedule.Outbox.Count >= MostLetters)
        {
            throw RefusalException.Exhausted(
                ResourceExhaustedCause.ConcurrentLimit, $"The schedule has {MostLetters} actions under way, which is the limit.");
        }
    }

    private static bool IsRepeat(ScheduleMachine schedule, string requestId, Limits limits)
    {
        Require.OptionalName(requestId, "request_id", limits);
        return schedule.Record.RequestIds.Contains(requestId);
    }

    private static void BeginChange(ScheduleMachine schedule, string requestId, StepContext context)
    {
        // What fell due before the change is acted on by the old rules.
        ScheduleClock.Advance(schedule, context);
        var record = schedule.Record;
        if (requestId.Length > 0) record.RequestIds.Add(requestId);
        if (record.RequestIds.Count > RequestIdsKept) record.RequestIds.RemoveAt(0);
    }

    private static void Define(
        ScheduleMachine schedule, Schedule definition, ScheduleState? state, Memo? memo, SearchAttributes? attributes, long now)
    {
        schedule.Definition = definition;
        if (memo is not null)
        {
            schedule.Memo.Clear();
            schedule.Memo.Set(memo.Fields);
        }

        if (attributes is not null)
        {
            schedule.SearchAttributes.Clear();
            schedule.SearchAttributes.Upsert(attributes.IndexedFields);
        }

        state ??= new();
        (schedule.Record.Limited, schedule.Record.Remaining) = (state.LimitedActions, state.RemainingActions);
        SetPaused(schedule, state.Paused, state.Notes, now);
        ScheduleClock.Aim(schedule, now);
    }

    private static void Apply(ScheduleMachine schedule, SchedulePatch patch, StepContext context)
    {
        if (patch.Pause.Length > 0) SetPaused(schedule, true, patch.Pause, context.Now);
        if (patch.Unpause.Length > 0) SetPaused(schedule, false, patch.Unpause, context.Now);
        if (patch.TriggerImmediately is { } trigger)
        {
            var at = Micros.Of(trigger.ScheduledTime) is > 0 and var asked ? asked : context.Now;
            var overlap = (int)trigger.OverlapPolicy;
            Overlaps.Admit(
                schedule, new() { Nominal = at, DueAt = at, Overlap = overlap, Manual = true, Triggered = true }, context);
        }

        // Both ends are included, as they are in Temporal since its version 1.24.
        schedule.Record.Backfills.Add(patch.BackfillRequest.Select(backfill => new Backfill
        {
            After = Micros.Of(backfill.StartTime) - 1,
            Until = Micros.Of(backfill.EndTime),
            Overlap = (int)backfill.OverlapPolicy,
            RequestedAt = context.Now,
        }));
        ScheduleClock.Advance(schedule, context);
    }
}
