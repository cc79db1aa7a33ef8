using Sostenuto.Core.Schedules;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Search;
using AggregationGroup = Temporalio.Api.WorkflowService.V1.CountSchedulesResponse.Types.AggregationGroup;

namespace Sostenuto.Engine.Schedules;

internal sealed class ScheduleCalls(
    NamespaceRegistry namespaces,
    MachineSteps<ScheduleMachine> schedules,
    ScheduleRunner runner,
    Searches searches,
    TimeProvider clock)
{
    private long Now => Micros.Of(clock.GetUtcNow());

    public async Task<CreateScheduleResponse> CreateAsync(CreateScheduleRequest request)
    {
        var space = namespaces.RequireStartable(request.Namespace);
        var schedule =
            await ChangeAsync(space, request.ScheduleId, (s, c) => ScheduleChanges.Create(s, request, c), creates: true);
        return new() { ConflictToken = ScheduleChanges.ConflictToken(schedule) };
    }

    public async Task<UpdateScheduleResponse> UpdateAsync(UpdateScheduleRequest request)
    {
        await ChangeAsync(
            namespaces.Require(request.Namespace), request.ScheduleId, (s, c) => ScheduleChanges.Update(s, request, c));
        return new();
    }

    public async Task<PatchScheduleResponse> PatchAsync(PatchScheduleRequest request)
    {
        await ChangeAsync(
            namespaces.Require(request.Namespace), request.ScheduleId, (s, c) => ScheduleChanges.Patch(s, request, c));
        return new();
    }

    /// <summary>The runs that it has started go on.</summary>
    public async Task<DeleteScheduleResponse> DeleteAsync(DeleteScheduleRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        await schedules.ApplyAsync(space, Id(space, request.ScheduleId), (schedule, _) => schedule.IsDeleted = true);
        return new();
    }

    public async Task<DescribeScheduleResponse> DescribeAsync(DescribeScheduleRequest request) =>
        ScheduleDescription.Of(await ReadAsync(request.Namespace, request.ScheduleId), Now);

    public async Task<ListScheduleMatchingTimesResponse> ListMatchingTimesAsync(ListScheduleMatchingTimesRequest request) =>
        ScheduleDescription.MatchingTimes(
            await ReadAsync(request.Namespace, request.ScheduleId), request.StartTime, request.EndTime);

    public async Task<ListSchedulesResponse> ListAsync(ListSchedulesRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        var page =
            await searches.ListAsync(space, MachineKind.Schedule, request.Query, request.MaximumPageSize, request.NextPageToken);
        return new()
        {
            Schedules = { page.Entries.Select(e => ScheduleDescription.Entry(schedules.Load(space, e.WorkflowId, e.Run), Now)) },
            NextPageToken = page.NextPageToken,
        };
    }

    public async Task<CountSchedulesResponse> CountAsync(CountSchedulesRequest request)
    {
        var (count, groups) =
            await searches.CountAsync(namespaces.Require(request.Namespace), MachineKind.Schedule, request.Query);
        return new()
        {
            Count = count,
            Groups = { groups.Select(group => new AggregationGroup { GroupValues = { group.Status }, Count = group.Count }) },
        };
    }

    private static string Id(Namespace space, string id) => Require.Name(id, "schedule_id", space.Limits);

    private Task<ScheduleMachine> ReadAsync(string namespaceName, string id)
    {
        var space = namespaces.Require(namespaceName);
        return schedules.ReadAsync(space, Id(space, id));
    }

    private async Task<ScheduleMachine> ChangeAsync(
        Namespace space, string id, Action<ScheduleMachine, StepContext> change, bool creates = false)
    {
        var schedule = await schedules.ApplyAsync(space, Id(space, id), change, creates);

        // Callers expect to see what they have triggered. If this fails, the change stands and the wake-up sends the letters.
        if (schedule.Outbox.Count > 0)
        {
            await ((Task)runner.SendAsync(space, id)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return schedule;
    }
}
