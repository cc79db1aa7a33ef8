using Sostenuto.Web.Parts;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Web.Timelines;

/// <summary>Draws one lane from the events of its activity, timer, child or update, as they come.</summary>
internal sealed class Story(Lane lane, long since)
{
    private const string Queued = "queued";
    private const string Retrying = "retrying";
    private const string Future = "future";

    private readonly long _began = since;
    private long _at = since;
    private int _attempt = 1;

    public Lane Lane => lane;

    public bool HasEnded { get; private set; }

    /// <summary>History has only an activity's last attempt, so the earlier ones and their pauses are one bar.</summary>
    public void Start(long at, int attempt = 1, string lastError = "")
    {
        _attempt = attempt;
        if (attempt > 1) Draw(at, Retrying, $"{Words.Count(attempt - 1, "failed attempt")}. The last error: {lastError}");
        else if (lane.Kind == "Activity") Draw(at, Queued, "In its task queue");
    }

    public void End(long at, string tone, string outcome)
    {
        Draw(at, tone, outcome);
        lane.Outcome = $"{outcome}{(_attempt > 1 ? $" on attempt {_attempt}" : "")}, {Words.Span(at - _began)}";
        HasEnded = true;
    }

    public void GoOn(long now, string state, long dueAt = 0)
    {
        Draw(now, Tone.Busy, state);
        if (dueAt > now) Draw(dueAt, Future, "Still to wait");
        lane.Outcome = state;
    }

    public void GoOn(long now, PendingActivityInfo activity)
    {
        var (attempt, error) = (activity.Attempt, PayloadText.Of(activity.LastFailure));
        if (activity.LastStartedTime is { } started)
        {
            Start(Micros.Of(started), attempt, error);
            GoOn(now, attempt > 1 ? $"Running attempt {attempt}" : "Running");
            return;
        }

        Start(now, attempt, error);
        var dueAt = Micros.Of(activity.NextAttemptScheduleTime);
        if (dueAt > now) Draw(dueAt, Future, "The pause before the next attempt");
        lane.Outcome = activity.Paused ? "Paused"
            : dueAt > now ? $"Attempt {attempt} {Words.When(dueAt, now)}"
            : attempt > 1 ? $"Attempt {attempt} is queued"
            : "Queued";
    }

    private void Draw(long to, string style, string title)
    {
        lane.Bars.Add(new(_at, to, style, $"{title} ({Words.Span(to - _at)})"));
        _at = to;
    }
}
