using Sostenuto.Cli.Workflows;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Cli.Schedules;

/// <summary>The verbs that change a schedule.</summary>
internal static class ScheduleCommand
{
    public static Command Create() => new("schedule", "Manage schedules.")
    {
        Add(), Update(), ScheduleViews.List(), ScheduleViews.Describe(), Toggle(), Trigger(), Backfill(), Delete(),
    };

    public static Option<string> Id(Command command) => command.Needs<string>("--schedule-id -s", "The schedule.", "id");

    private static Command Add()
    {
        var command = new Command("create", "Create a schedule.");
        var (id, flags) = (Id(command), new ScheduleFlags(command));
        var memo = command.Takes<string[]>("--schedule-memo", "Of the schedule itself. Repeatable.", "KEY=JSON");
        var attributes = command.Takes<string[]>("--schedule-search-attribute", "Likewise.", "KEY=JSON");
        return command.Calls(async call =>
        {
            await call.Api.CallAsync<CreateScheduleRequest, CreateScheduleResponse>(new()
            {
                Namespace = call.Namespace,
                ScheduleId = call.Text(id),
                Schedule = flags.Read(call, call.Text(id)),
                Memo = NewWorkflowFlags.MemoIn(call.Parsed, memo),
                SearchAttributes = NewWorkflowFlags.AttributesIn(call.Parsed, attributes),
                Identity = Invocation.Identity,
                RequestId = Invocation.NewId(),
            });
            Say(call, id, "Created");
        });
    }

    private static Command Update()
    {
        var command = new Command("update", "Define a schedule anew. What is not given goes back to its default.");
        var (id, flags) = (Id(command), new ScheduleFlags(command));
        return command.Calls(async call =>
        {
            await call.Api.CallAsync<UpdateScheduleRequest, UpdateScheduleResponse>(new()
            {
                Namespace = call.Namespace,
                ScheduleId = call.Text(id),
                Schedule = flags.Read(call, call.Text(id)),
                Identity = Invocation.Identity,
                RequestId = Invocation.NewId(),
            });
            Say(call, id, "Updated");
        });
    }

    private static Command Toggle()
    {
        var command = new Command("toggle", "Pause or unpause a schedule.");
        var id = Id(command);
        var (pause, unpause) = (command.Takes<bool>("--pause", "Pause it."), command.Takes<bool>("--unpause", "Let it go on."));
        var reason = command.Takes<string>("--reason", "Kept as its notes.", "text");
        return command.Calls(call =>
        {
            var note = call.Text(reason) is [_, ..] given ? given : "(no reason given)";
            return (call.Get(pause), call.Get(unpause)) switch
            {
                (true, false) => PatchAsync(call, id, "Paused", new() { Pause = note }),
                (false, true) => PatchAsync(call, id, "Unpaused", new() { Unpause = note }),
                _ => throw RefusalException.Invalid("Give either --pause or --unpause."),
            };
        });
    }

    private static Command Trigger()
    {
        var command = new Command("trigger", "Start a schedule's workflow now.");
        var (id, overlap) = (Id(command), ScheduleFlags.Overlap(command));
        return command.Calls(call =>
            PatchAsync(call, id, "Triggered", new() { TriggerImmediately = new() { OverlapPolicy = call.Get(overlap) } }));
    }

    private static Command Backfill()
    {
        var command = new Command("backfill", "Start the runs that a schedule would have started in the past.");
        var (id, overlap) = (Id(command), ScheduleFlags.Overlap(command));
        var (start, end) = (command.TakesTime("--start-time", "From this."), command.TakesTime("--end-time", "Up to this."));
        start.Required = end.Required = true;
        return command.Calls(call =>
        {
            var stretch =
                new BackfillRequest { StartTime = call.Get(start), EndTime = call.Get(end), OverlapPolicy = call.Get(overlap) };
            return PatchAsync(call, id, "Began to backfill", new() { BackfillRequest = { stretch } });
        });
    }

    private static Command Delete()
    {
        var command = new Command("delete", "Delete a schedule. Workflows that it has started go on.");
        var id = Id(command);
        return command.Calls(async call =>
        {
            await call.Api.CallAsync<DeleteScheduleRequest, DeleteScheduleResponse>(
                new() { Namespace = call.Namespace, ScheduleId = call.Text(id), Identity = Invocation.Identity });
            Say(call, id, "Deleted");
        });
    }

    private static async Task PatchAsync(Invocation call, Option<string> id, string done, SchedulePatch patch)
    {
        await call.Api.CallAsync<PatchScheduleRequest, PatchScheduleResponse>(new()
        {
            Namespace = call.Namespace,
            ScheduleId = call.Text(id),
            Patch = patch,
            Identity = Invocation.Identity,
            RequestId = Invocation.NewId(),
        });
        Say(call, id, done);
    }

    private static void Say(Invocation call, Option<string> id, string done) =>
        call.Output.Say(new { ScheduleId = call.Text(id) }, $"{done} schedule {call.Text(id)}.");
}
