using Temporalio.Api.History.V1;

namespace Sostenuto.Cli.Workflows;

/// <summary>Events for people. The columns have fixed widths, because a run's later events are not yet known.</summary>
internal static class EventLines
{
    public static Option<bool> Detailed(Command command) => command.Takes<bool>("--detailed", "Show each event's fields.");

    /// <summary>Returns the last.</summary>
    public static async Task<HistoryEvent> FollowAsync(RunReader reader, ProgressLine progress, bool detailed)
    {
        var last = new HistoryEvent();
        await foreach (var @event in reader.EventsAsync(follows: true)) progress.Interrupt(() => Print(last = @event, detailed));
        return last;
    }

    public static void Print(HistoryEvent @event, bool detailed)
    {
        var fields = EventText.Fields(@event);
        if (@event.EventId == 1) Line("ID", "TIME", "TYPE", detailed ? "" : "ABOUT");
        var about = detailed ? "" : EventText.Summary(fields);
        Line($"{@event.EventId}", Terminal.Time(@event.EventTime), $"{@event.EventType}", about);
        foreach (var (name, value) in detailed ? fields : []) Terminal.Say($"         {name}: {value}");
    }

    private static void Line(string id, string time, string type, string about) =>
        Terminal.Say($"{id,5}  {time,-20}  {type,-32}  {about}".TrimEnd());
}
