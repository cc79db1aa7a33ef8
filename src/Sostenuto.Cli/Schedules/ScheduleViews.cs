using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Cli.Schedules;

/// <summary>The verbs that show schedules.</summary>
internal static class ScheduleViews
{
    public static Command List()
    {
        var command = new Command("list", "List the schedules.");
        var query = command.Takes<string>("--query -q", "A filter on their search attributes.", "query");
        return command.Calls(call => call.Output.ListAsync(
            Invocation.PagesAsync<ScheduleListEntry>(async token =>
            {
                var page = await call.Api.CallAsync<ListSchedulesRequest, ListSchedulesResponse>(
                    new() { Namespace = call.Namespace, Query = call.Text(query), NextPageToken = token });
                return (page.Schedules, page.NextPageToken);
            }),
            "No schedule matches.",
            ["SCHEDULE ID", "STATE", "TYPE", "LAST RUN", "NEXT RUN", "WHEN"],
            entry =>
            [
                entry.ScheduleId, State(entry.Info.Paused), entry.Info.WorkflowType.Name,
                Terminal.Time(entry.Info.RecentActions.LastOrDefault()?.ActualTime),
                Terminal.Time(entry.Info.Paused ? null : entry.Info.FutureActionTimes.FirstOrDefault()),
                SpecText.Of(entry.Info.Spec),
            ]));
    }

    public static Command Describe()
    {
        var command = new Command("describe", "Show a schedule, with its recent and next runs.");
        var id = ScheduleCommand.Id(command);
        return command.Calls(async call => call.Output.Print(
            await call.Api.CallAsync<DescribeScheduleRequest, DescribeScheduleResponse>(
                new() { Namespace = call.Namespace, ScheduleId = call.Text(id) }),
            found => Print(call.Text(id), found.Schedule, found.Info)));
    }

    private static string State(bool isPaused) => isPaused ? "Paused" : "Active";

    private static void Print(string id, Schedule schedule, ScheduleInfo info)
    {
        var start = schedule.Action.StartWorkflow;
        Terminal.Facts(
            ("Schedule id", id),
            ("State", State(schedule.State.Paused)),
            ("Notes", schedule.State.Notes),
            ("When", SpecText.Of(schedule.Spec)),
            ("Workflow type", start.WorkflowType.Name),
            ("Task queue", start.TaskQueue.Name),
            ("Input", PayloadText.Of(start.Input, mostBytes: 500)),
            ("On overlap", $"{schedule.Overlap()}"),
            ("Runs", $"{info.ActionCount} started, {info.OverlapSkipped} skipped, {info.MissedCatchupWindow} missed"),
            ("Remaining", schedule.State.LimitedActions ? $"{schedule.State.RemainingActions}" : null));
        Terminal.Section("Recent runs", info.RecentActions.Select(action =>
            $"{Terminal.Time(action.ActualTime)}  {action.StartWorkflowStatus,-10}  {action.StartWorkflowResult.WorkflowId}"));
        Terminal.Section("Next times", info.FutureActionTimes.Take(5).Select(Terminal.Time));
    }
}
