using System.Globalization;
using System.Text.RegularExpressions;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Search.Parsing;

/// <summary>Reads a value in a query as the type of the field that it is compared with.</summary>
internal static class Literals
{
    private const string StatusPrefix = "WORKFLOW_EXECUTION_STATUS_";

    private static readonly WorkflowExecutionStatus[] Statuses = Enum.GetValues<WorkflowExecutionStatus>();

    private static readonly Regex HoursMinutesSeconds = new(@"\A([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:\.[0-9]+)?)\z");

    /// <summary>Returns one value, or the words of a text.</summary>
    public static IReadOnlyList<object> Read(SearchField field, Token literal)
    {
        if (literal.Is("NULL")) throw literal.Refuse("NULL is not a value: use IS NULL or IS NOT NULL");
        var (value, expected) = Interpret(field, literal);
        if (value is null) throw literal.Refuse($"invalid value for {field.Name}: expected {expected}");
        if (field.Type != IndexedValueType.Text) return [value];

        return TextWords.Of(literal.Text) is { Count: > 0 } words
            ? words
            : throw literal.Refuse($"{field.Name} is matched by its words, and this value has none");
    }

    private static (object? Value, string Expected) Interpret(SearchField field, Token literal)
    {
        var text = literal.Text.Trim();
        return field switch
        {
            { Column: ListingColumn.ExecutionStatus } => (Status(text), $"one of {string.Join(", ", Statuses.Skip(1))}"),
            { Column: ListingColumn.ExecutionDuration } =>
                (FromNanoseconds(text) ?? SignedDuration(text), "a duration such as '1h30m' or '01:30:00', or nanoseconds"),
            { Type: IndexedValueType.Datetime } => (
                FromNanoseconds(text) ?? DatetimeText.Parse(text),
                "a time such as '2030-01-31T12:00:00Z' or '2030-01-31', or nanoseconds since 1970"),
            { Type: IndexedValueType.Int } => ((object?)Whole(text) ?? Real(text), "a number"),
            { Type: IndexedValueType.Double } => (Real(text), "a number"),
            { Type: IndexedValueType.Bool } => (bool.TryParse(text, out var truth) ? truth ? 1L : 0L : null, "true or false"),
            _ => (literal.Kind == TokenKind.Quoted ? literal.Text : null, "a string in quotes"),
        };
    }

    private static long? Whole(string text) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static double? Real(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : null;

    // Rounds down, as dropping digits from a written time does.
    private static long? FromNanoseconds(string text) =>
        Whole(text) is { } nanos ? (nanos / 1_000) - (nanos % 1_000 < 0 ? 1 : 0) : null;

    private static long? SignedDuration(string text)
    {
        var magnitude = text is ['-' or '+', .. var rest] ? rest : text;
        var micros = DurationText.Parse(HoursMinutesSeconds.Replace(magnitude, "${1}h${2}m${3}s").Replace(" ", ""));
        return text is ['-', ..] ? -micros : micros;
    }

    private static long? Status(string text)
    {
        var name = (text.StartsWith(StatusPrefix, StringComparison.OrdinalIgnoreCase) ? text[StatusPrefix.Length..] : text)
            .Replace("_", "")
            .Replace("Cancelled", "Canceled", StringComparison.OrdinalIgnoreCase);
        return Statuses
            .Where(status => (long)status == Whole(text) || name.Equals(status.ToString(), StringComparison.OrdinalIgnoreCase))
            .Select(status => (long?)status)
            .FirstOrDefault();
    }
}
