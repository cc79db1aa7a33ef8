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
            var reason = $"{visit.Form["reason"]}".Trim();
            var note = reason is "" ? $"{Words.Capitalised(action)}d by {visit.Identity}" : reason;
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
}
