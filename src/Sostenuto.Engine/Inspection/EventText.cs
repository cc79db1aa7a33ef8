using System.Collections;
using Google.Protobuf.Reflection;
using Sostenuto.Core.Time;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Failure.V1;
using Temporalio.Api.History.V1;
using Duration = Google.Protobuf.WellKnownTypes.Duration;
using Timestamp = Google.Protobuf.WellKnownTypes.Timestamp;

namespace Sostenuto.Engine.Inspection;

/// <summary>Any event as text, by its descriptor, so that no type of event can be forgotten.</summary>
internal static class EventText
{
    private const int MostFields = 60;
    private const int MostCharacters = 2_000;
    private const int MostDepth = 8;

    // What tells events of one type apart, best first.
    private static readonly string[] Telling =
    [
        "activityType", "workflowType", "signalName", "markerName", "acceptedRequest.input.name", "startToFireTimeout", "failure",
        "cause", "timeoutType", "reason", "result", "outcome.success", "outcome.failure", "input", "timerId",
        "workflowExecution.workflowId", "identity", "taskQueue.normalName", "taskQueue.name",
    ];

    /// <summary>The attributes that are set, with dotted names for those within others.</summary>
    public static List<(string Name, string Value)> Fields(HistoryEvent @event)
    {
        var attributes = HistoryEvent.Descriptor.FindFieldByNumber((int)@event.AttributesCase)?.Accessor.GetValue(@event);
        var fields = Flatten("", attributes, depth: 0).Concat(Flatten("userMetadata", @event.UserMetadata, depth: 0));
        return [.. fields.Take(MostFields)];
    }

    public static string Summary(List<(string Name, string Value)> fields)
    {
        var telling = Telling.SelectMany(name => fields.Where(field => field.Name == name && field.Value != "null")).ToList();

        // Who did it and where are worth a mention only if there is nothing else to say.
        var shown = telling.Take(2).Where((field, index) => index == 0 || !IsCircumstance(field.Name));
        return Excerpt.Cut(string.Join(" · ", shown.Select(f => f.Name is "timerId" ? $"timer {f.Value}" : f.Value)), 140);

        static bool IsCircumstance(string name) => name is "identity" || name.StartsWith("taskQueue", StringComparison.Ordinal);
    }

    private static IEnumerable<(string, string)> Flatten(string name, object? value, int depth) => value switch
    {
        null or "" or false or 0 or 0L or 0u or 0f or 0d or ByteString { IsEmpty: true } => [],
        Duration { Seconds: 0, Nanos: 0 } or Payloads { Payloads_.Count: 0 } => [],
        Enum constant when Convert.ToInt32(constant, provider: null) == 0 => [],
        Failure failure => FailureFields(name, failure),
        _ when Plain(value) is { } text => [(name, Excerpt.Cut(text, MostCharacters + 100))],
        _ when depth > MostDepth => [],
        IMessage message => message.Descriptor.Fields.InFieldNumberOrder()
            .SelectMany(field => Flatten(Join(name, field), field.Accessor.GetValue(message), depth + 1)),
        IDictionary map => map.Keys.Cast<object>().SelectMany(key => Flatten($"{name}.{key}", map[key], depth + 1)),
        IEnumerable list => list.Cast<object>().SelectMany((item, index) => Flatten($"{name}[{index}]", item, depth + 1)),
        _ => [],
    };

    private static IEnumerable<(string, string)> FailureFields(string name, Failure failure) =>
    [
        (name, PayloadText.Of(failure)),
        .. PayloadText.Chain(failure).Where(link => link.StackTrace is not "").TakeLast(1)
            .Select(link => ($"{name}.stackTrace", Excerpt.Cut(link.StackTrace, MostCharacters))),
    ];

    private static string? Plain(object value) => value switch
    {
        string text => text,
        bool => "true",
        ByteString bytes => Words.Bytes(bytes.Length),
        Payload payload => PayloadText.Of(payload, MostCharacters),
        Payloads payloads => PayloadText.Of(payloads, MostCharacters),
        Duration duration => Words.Span(Micros.Of(duration)),
        Timestamp instant => Micros.ToText(Micros.Of(instant)),
        ActivityType type => type.Name,
        WorkflowType type => type.Name,
        IFormattable number => number.ToString(null, System.Globalization.CultureInfo.InvariantCulture),
        _ => null,
    };

    private static string Join(string name, FieldDescriptor field) => name is "" ? field.JsonName : $"{name}.{field.JsonName}";
}
