using Sostenuto.Core.Requests;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Runs;

/// <summary>
/// The timeouts that a run gets, in microseconds. Each is capped by the one that encloses it, and zero means none.
/// </summary>
internal readonly record struct RunTimeouts(long Execution, long Run, long Task)
{
    public static RunTimeouts Of(Duration? execution, Duration? run, Duration? task, Limits limits)
    {
        var runMicros = Micros.Least(Micros.Of(run), Micros.Of(execution));
        var taskMicros = Math.Min(
            Micros.Of(task) is > 0 and var asked ? asked : limits.DefaultTaskTimeoutMicros, limits.LongestTaskTimeoutMicros);
        return new(Micros.Of(execution), runMicros, Micros.Least(taskMicros, runMicros));
    }
}
