using System.Text.RegularExpressions;
using Google.Protobuf.WellKnownTypes;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>Hides what differs between any two servers, even two of Temporal's: ids, times and what is measured.</summary>
internal sealed partial class Masks
{
    /// <summary>Of these fields, and of all timestamps and tokens, only whether they are set is compared.</summary>
    private static readonly HashSet<string> Measured =
    [
        "HistoryEvent.task_id",
        "WorkflowExecutionInfo.execution_duration",
        "WorkflowExecutionInfo.history_size_bytes",
        "WorkflowExecutionInfo.state_transition_count",
        "WorkflowTaskStartedEventAttributes.history_size_bytes",
    ];

    private readonly Dictionary<string, string> _oursByTheirs = [];
    private readonly Dictionary<string, string> _theirsByOurs = [];

    public static bool Hide(string field, object value) =>
        value is Timestamp || field.EndsWith("_token", StringComparison.Ordinal) || Measured.Contains(field);

    /// <summary>
    /// Whether two texts are the same but for their times and UUIDs. The UUIDs must pair off: wherever Temporal repeats an id,
    /// Sostenuto must repeat the id that it gave the first time.
    /// </summary>
    public bool Agree(string theirs, string ours) =>
        Masked(theirs) == Masked(ours)
        && Uuid().Matches(theirs).Zip(Uuid().Matches(ours)).All(ids => Pair(ids.First.Value, ids.Second.Value));

    private static string Masked(string text) => Time().Replace(Uuid().Replace(text, "<id>"), "<time>");

    private bool Pair(string theirs, string ours)
    {
        if (_oursByTheirs.TryGetValue(theirs, out var known)) return known == ours;
        return _theirsByOurs.TryAdd(ours, theirs) && _oursByTheirs.TryAdd(theirs, ours);
    }

    [GeneratedRegex("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")]
    private static partial Regex Uuid();

    [GeneratedRegex(@"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z")]
    private static partial Regex Time();
}
