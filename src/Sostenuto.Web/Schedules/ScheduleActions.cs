using Sostenuto.Web.Serving;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Web.Schedules;

/// <summary>What a confirmed form does to a schedule.</summary>
internal static class ScheduleActions
{
    public static bool Exists(string action) => action is "pause" or "unpause" or "trigger";

    public static Task SubmitAsync(Visit visit, string id, string action) => visit.SubmitAsync<ScheduleActionPage>(
        async () =>
        {
            var note = $"{visit.Form["reason"]}".Trim() is [_, ..] reason ? reason : $"{Verb(action)}d by {visit.Identity}";
            await visit.Api.CallAsync<PatchScheduleRequest, PatchScheduleResponse>(new()
            {
                Namespace = visit.Namespace,
                ScheduleId = id,
                Patch = action switch
                {
                    "pause" => new SchedulePatch { Pause = note },
                    "unpause" => new() { Unpause = note },
                    _ => new() { TriggerImmediately = new() },
                },
                Identity = visit.Identity,
                RequestId = $"{visit.Form["requestId"]}",
            });
            return visit.Links.Schedule(id);
        },
        ("Id", id),
        ("Action", action));

    public static string Verb(string action) => $"{char.ToUpperInvariant(action[0])}{action[1..]}";
}
