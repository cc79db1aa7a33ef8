using Google.Protobuf;
using Sostenuto.Cli.Workflows;
using Temporalio.Api.Schedule.V1;
using Duration = Google.Protobuf.WellKnownTypes.Duration;
using Timestamp = Google.Protobuf.WellKnownTypes.Timestamp;

namespace Sostenuto.Cli.Schedules;

/// <summary>The flags that define a schedule.</summary>
internal sealed class ScheduleFlags(Command command)
{
    private readonly Option<string[]> _cron = command.Takes<string[]>("--cron", "Such as '0 9 * * MON'. Repeatable.", "line");
    private readonly Option<string[]> _intervals = command.Takes<string[]>("--interval", "Such as 1h, or 1h/5m with an offset.");
    private readonly Option<string[]> _calendars = command.Takes<string[]>("--calendar", """Such as {"hour": "9"}.""", "json");
    private readonly Option<string> _zone = command.Takes<string>("--time-zone", "Such as Europe/Paris, if not UTC.", "name");
    private readonly Option<Timestamp?> _start = command.TakesTime("--start-time", "Nothing before this.");
    private readonly Option<Timestamp?> _end = command.TakesTime("--end-time", "Nothing after this.");
    private readonly Option<Duration?> _jitter = command.TakesDuration("--jitter", "Delay each run by up to this.");
    private readonly Option<ScheduleOverlapPolicy> _overlap = Overlap(command);
    private readonly Option<Duration?> _catchUp = command.TakesDuration("--catchup-window", "How late a run may start.");
    private readonly Option<bool> _pauseOnFailure = command.Takes<bool>("--pause-on-failure", "Pause when a run fails.");
    private readonly Option<bool> _paused = command.Takes<bool>("--paused", "Begin paused.");
    private readonly Option<string> _notes = command.Takes<string>("--notes", "For people.", "text");
    private readonly Option<long> _remaining = command.Takes<long>("--remaining-actions", "Stop after this many runs.", "number");
    private readonly NewWorkflowFlags _workflow = new(command);

    public static Option<ScheduleOverlapPolicy> Overlap(Command command) =>
        command.TakesOneOf<ScheduleOverlapPolicy>("--overlap-policy", "If the run before is still open.");

    public Schedule Read(Invocation call, string id) => new()
    {
        Spec = new()
        {
            CronString = { call.Get(_cron) ?? [] },
            Interval = { (call.Get(_intervals) ?? []).Select(Interval) },
            Calendar = { (call.Get(_calendars) ?? []).Select(Calendar) },
            TimezoneName = call.Text(_zone),
            StartTime = call.Get(_start),
            EndTime = call.Get(_end),
            Jitter = call.Get(_jitter),
        },
        Action = new() { StartWorkflow = _workflow.Read(call, usualId: id) },
        Policies = new()
        {
            OverlapPolicy = call.Get(_overlap),
            CatchupWindow = call.Get(_catchUp),
            PauseOnFailure = call.Get(_pauseOnFailure),
        },
        State = new()
        {
            Paused = call.Get(_paused),
            Notes = call.Text(_notes),
            LimitedActions = call.Get(_remaining) != 0,
            RemainingActions = call.Get(_remaining),
        },
    };

    private static IntervalSpec Interval(string text) => Array.ConvertAll(text.Split('/'), t => DurationText.Parse(t)) switch
    {
        [{ } every] => new() { Interval = Micros.ToDuration(every) },
        [{ } every, { } offset] => new() { Interval = Micros.ToDuration(every), Phase = Micros.ToDuration(offset) },
        _ => throw RefusalException.Invalid($"--interval must be a duration such as 1h, or two such as 1h/5m, but is '{text}'."),
    };

    private static CalendarSpec Calendar(string json)
    {
        try
        {
            return CalendarSpec.Parser.ParseJson(json);
        }
        catch (Exception malformed) when (malformed is InvalidJsonException or InvalidProtocolBufferException)
        {
            throw RefusalException.Invalid(
                "--calendar must be JSON with strings for any of second, minute, hour, dayOfMonth, month, year and dayOfWeek: "
                + malformed.Message);
        }
    }
}
