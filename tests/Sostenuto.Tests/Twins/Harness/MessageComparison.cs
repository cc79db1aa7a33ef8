using System.Collections;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.History.V1;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>Compares the answers of one script field by field, under the script's <see cref="Masks"/>.</summary>
internal sealed class MessageComparison
{
    private static readonly TypeRegistry Packed = TypeRegistry.FromFiles(
        ServiceReflection.Descriptor,
        Temporalio.Api.ErrorDetails.V1.MessageReflection.Descriptor,
        Temporalio.Api.Update.V1.MessageReflection.Descriptor);

    private static readonly JsonFormatter Json = new(JsonFormatter.Settings.Default.WithTypeRegistry(Packed));

    private readonly Masks _masks = new();

    public List<Mismatch> Compare(IMessage temporal, IMessage sostenuto) =>
        [.. Values("", temporal.Descriptor.Name, temporal, temporal, sostenuto).Select(each => each with { Answer = temporal })];

    private IEnumerable<Mismatch> Values(string path, string field, IMessage parent, object theirs, object ours)
    {
        (theirs, ours) = (Masks.InOrder(field, Unpacked(theirs)), Masks.InOrder(field, Unpacked(ours)));
        if (Masks.Hide(field, theirs ?? ours)) return (theirs is null) == (ours is null) ? [] : Mismatched();
        return (theirs, ours) switch
        {
            (null, null) => [],
            _ when Masks.AreNear(field, theirs, ours) => [],
            (null, _) or (_, null) => Mismatched(),
            (HistoryEvent a, HistoryEvent b) when a.EventType != b.EventType => Mismatched(),
            (IMessage a, IMessage b) when a.Descriptor != b.Descriptor => Mismatched(),
            (IMessage a, IMessage b) when a is not Duration => a.Descriptor.Fields.InFieldNumberOrder().SelectMany(
                each => Values(
                    $"{path}.{each.Name}".TrimStart('.'), $"{a.Descriptor.Name}.{each.Name}", a, Get(a, each), Get(b, each))),
            (IDictionary a, IDictionary b) => a.Keys.Cast<object>().Union(b.Keys.Cast<object>()).SelectMany(
                key => Values($"{path}[{key}]", $"{field}[{key}]", parent, Entry(a, key), Entry(b, key))),
            (IList a, IList b) when a.Count == b.Count => Enumerable.Range(0, a.Count).SelectMany(
                index => Values($"{path}[{index}]", field, parent, a[index], b[index])),
            _ => _masks.Agree(Text(theirs), Text(ours)) ? [] : Mismatched(),
        };

        Mismatch[] Mismatched() => [new(path, field, Text(theirs), Text(ours), parent)];
    }

    /// <summary>Returns null for a field that is not set or is empty. SDKs cannot tell an empty message from none.</summary>
    private static object Get(IMessage message, FieldDescriptor field) => field.Accessor.GetValue(message) switch
    {
        IDictionary map => map,
        var chosen when field.RealContainingOneof is not null => field.Accessor.HasValue(message) ? chosen : null,
        IList { Count: 0 } or ByteString { IsEmpty: true } or "" or false or 0 or 0L or 0U or 0UL or 0F or 0D => null,
        System.Enum choice when Convert.ToInt32(choice, null) == 0 => null,
        IMessage inner when inner.CalculateSize() == 0 => null,
        // Go's way to say that there is no such time.
        Timestamp time when time.ToDateTime() == DateTime.MinValue => null,
        var value => value,
    };

    private static object Entry(IDictionary map, object key) => map.Contains(key) ? map[key] : null;

    private static object Unpacked(object value) => value is Any any ? any.Unpack(Packed) ?? any : value;

    private static string Text(object value) => value switch
    {
        null => Mismatch.Unset,
        ByteString bytes => bytes.ToStringUtf8(),
        IMessage message => Json.Format(message),
        IEnumerable<HistoryEvent> events => string.Join(' ', events.Select(e => $"{e.EventId}:{e.EventType}")),
        IList list => $"{list.Count}: [{string.Join(", ", list.Cast<object>().Select(Text))}]",
        _ => Convert.ToString(value, System.Globalization.CultureInfo.InvariantCulture),
    };
}
