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
        "WorkflowTaskStartedEventAttributes.request_id",
    ];

    /// <summary>
    /// Temporal lists these in an order that changes from call to call. Each has the name of the field to sort by.
    /// </summary>
    private static readonly Dictionary<string, string> Unordered = new()
    {
        ["DescribeWorkflowExecutionResponse.pending_activities"] = "activity_id",
        ["DescribeWorkflowExecutionResponse.pending_children"] = "workflow_id",
    };

    private readonly Dictionary<string, string> _oursByTheirs = [];
    private readonly Dictionary<string, string> _theirsByOurs = [];

    public static bool Hide(string field, object value) =>
        value is Timestamp || field.EndsWith("_token", StringComparison.Ordinal) || Measured.Contains(field);

    public static object InOrder(string field, object value) =>
        value is IEnumerable<IMessage> items && Unordered.TryGetValue(field, out var key)
            ? items.OrderBy(item => item.Descriptor.FindFieldByName(key).Accessor.GetValue(item)).ToList()
            : value;

    /// <summary>
    /// Temporal works this field out from two readings of its clock, so the value is a little more than the backoff.
    /// </summary>
    public static bool AreNear(string field, object theirs, object ours) =>
        (field, theirs, ours) is ("PendingActivityInfo.current_retry_interval", Duration a, Duration b)
        && (a - b).ToTimeSpan().Duration() < Seconds(0.5);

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
