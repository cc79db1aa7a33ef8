using System.Diagnostics.CodeAnalysis;
using System.Text;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Requests;

/// <summary>Checks on the fields of a request or command. Each refusal names the field.</summary>
internal static class Require
{
    private const long LastSecondOfYear9999 = 253_402_300_799;
    private const int FairnessKeyBytes = 64;

    public static T Present<T>([NotNull] T? value, string field) where T : class =>
        value ?? throw RefusalException.Invalid($"{field} is not set.");

    public static string Name([NotNull] string? value, string field, Limits limits)
    {
        if (string.IsNullOrEmpty(value)) throw RefusalException.Invalid($"{field} is not set.");
        OptionalName(value, field, limits);
        return value;
    }

    public static void OptionalName(string value, string field, Limits limits) => Key(value, field, limits.NameBytes);

    public static Guid Uuid(string text, string field) =>
        Guid.TryParse(text, out var id) ? id : throw RefusalException.Invalid($"{field} is not a UUID.");

    public static void Size(IMessage? value, long limitBytes, string field) =>
        Bytes(value?.CalculateSize() ?? 0, limitBytes, field);

    /// <summary>Checks the input of a call, for which programs know Temporal's refusal.</summary>
    public static void Payload(IMessage? value, Limits limits, string field) =>
        Bytes(value?.CalculateSize() ?? 0, limits.PayloadBytes, field, TemporalWords.PayloadTooLarge);

    public static void Memo(Memo? memo, Limits limits) =>
        Bytes(memo?.CalculateSize() ?? 0, limits.MemoBytes, "memo", TemporalWords.MemoTooLarge);

    public static void Bytes(long size, long limitBytes, string field, string? temporalWords = null)
    {
        if (size <= limitBytes) return;
        var particulars = TooLarge(field, size, limitBytes);
        throw new RefusalException(RefusalCode.InvalidArgument, temporalWords ?? particulars) { Particulars = particulars };
    }

    public static string TooLarge(string field, long size, long limitBytes) =>
        $"{field} exceeds size limit: it is {size} bytes, and the limit is {limitBytes}.";

    public static void Room(long count, long limit, string what)
    {
        if (count > limit) throw RefusalException.Invalid($"The run would have {count} {what}, and the limit is {limit}.");
    }

    /// <summary>Returns the instant in microseconds, or 0 if it is not set.</summary>
    public static long Instant(Timestamp? value, string field) =>
        value is null or { Seconds: >= 0 and <= LastSecondOfYear9999, Nanos: >= 0 and < Duration.NanosecondsPerSecond }
            ? Micros.Of(value)
            : throw RefusalException.Invalid($"{field} must be a time from the year 1970 to the year 9999.");

    public static void NotNegative(Duration? value, string field)
    {
        if (value is null) return;
        if (value.Seconds < 0 || value.Nanos < 0) throw RefusalException.Invalid($"{field} cannot be negative.");
        if (value.Nanos >= Duration.NanosecondsPerSecond)
        {
            throw RefusalException.Invalid($"{field} is not a valid duration: nanos is {value.Nanos}.");
        }
    }

    public static void Known<T>(T value, string field) where T : struct, Enum
    {
        if (!Enum.IsDefined(value)) throw RefusalException.Invalid($"{field} has the unknown value {value}.");
    }

    public static void Priority(Priority? priority)
    {
        if (priority is null) return;
        if (priority.PriorityKey < 0) throw RefusalException.Invalid("priority.priority_key cannot be negative.");
        FairnessKey(priority.FairnessKey, "priority.fairness_key");
        NotNegative(priority.FairnessWeight, "priority.fairness_weight");
    }

    public static void FairnessKey(string key, string field) => Key(key, field, FairnessKeyBytes);

    public static void NotNegative(double value, string field)
    {
        if (value is not >= 0) throw RefusalException.Invalid($"{field} must be a number from 0 up, but is {value}.");
    }

    private static void Key(string value, string field, long limitBytes)
    {
        var size = Encoding.UTF8.GetByteCount(value);
        if (size > limitBytes) Bytes(size, limitBytes, field, TemporalWords.TooLong(field));

        // Names become keys in SQL, and not every database can hold this character in text.
        if (value.Contains('\0')) throw RefusalException.Invalid($"{field} contains a NUL character.");
    }
}
