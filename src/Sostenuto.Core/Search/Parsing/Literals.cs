using System.Globalization;
using System.Text.RegularExpressions;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Search.Parsing;

/// <summary>
/// Reads a value in a query as the type of the field that it is compared with. A value of another type is converted as it is
/// in Temporal on SQLite, so that <c>Account = 42</c> finds the Keyword "42".
/// </summary>
internal static class Literals
{
    private const string StatusPrefix = "WORKFLOW_EXECUTION_STATUS_";

    private static readonly WorkflowExecutionStatus[] Statuses = Enum.GetValues<WorkflowExecutionStatus>();

    private static readonly Regex HoursMinutesSeconds = new(@"\A([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:\.[0-9]+)?)\z");

    /// <summary>Returns one value, or the phrases of a text.</summary>
    public static IReadOnlyList<object> Read(SearchField field, Token literal)
    {
        if (literal.Is("NULL")) throw literal.Refuse("NULL is not a value: use IS NULL or IS NOT NULL");
        var (value, expected) = Interpret(field, literal);
        if (value is null) throw literal.Refuse($"invalid value for {field.Name}: expected {expected}");
        if (field.Type != IndexedValueType.Text) return [value];

        return literal.Text.Trim(' ').Length > 0
            ? Mentions.PhrasesOf(literal.Text)
            : throw literal.Refuse($"{field.Name} is matched by its words, and this value has none");
    }

    private static (object? Value, string Expected) Interpret(SearchField field, Token literal)
    {
        var isQuoted = literal.Kind == TokenKind.Quoted;
        var isTruth = literal.Is("TRUE") || literal.Is("FALSE");
        var text = !isTruth ? literal.Text.Trim() : literal.Is("TRUE") ? "1" : "0";

        // A string that is no number sorts after every number, and equals none.
        double? word = isQuoted ? double.PositiveInfinity : null;
        return field switch
        {
            { Column: ListingColumn.ExecutionStatus } =>
                (Whole(text) ?? Status(text), $"one of {string.Join(", ", Statuses.Skip(1))}"),
            { Column: ListingColumn.ExecutionDuration } => (
                (object?)(FromNanoseconds(text) ?? SignedDuration(text)) ?? (Real(text) / 1_000),
                "a duration such as '1h30m' or '01:30:00', or nanoseconds"),
            { Type: IndexedValueType.Datetime } => (
                FromNanoseconds(text) ?? DatetimeText.Parse(text),
                "a time such as '2030-01-31T12:00:00Z' or '2030-01-31', or nanoseconds since 1970"),
            { Type: IndexedValueType.Int } => (Number(text) ?? word, "a number"),
            { Type: IndexedValueType.Double } => (Real(text) ?? word, "a number"),
            { Type: IndexedValueType.Bool } =>
                (bool.TryParse(text, out var truth) ? truth ? 1L : 0L : Number(text) ?? word, "true or false"),
            { Type: IndexedValueType.Keyword } when !isQuoted => (Digits(text), "a string in quotes"),
            _ => (isQuoted ? literal.Text : null, "a string in quotes"),
        };
    }

    private static object? Number(string text) => (object?)Whole(text) ?? Real(text);

    /// <summary>A number in its shortest spelling: 042 and 4.20e1 are both "42".</summary>
    private static string? Digits(string text) => Number(text) switch
    {
        double real when double.IsInteger(real) && Math.Abs(real) < long.MaxValue =>
            ((long)real).ToString(CultureInfo.InvariantCulture),
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => null,
    };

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
        var withUnits = HoursMinutesSeconds.Replace(magnitude, "${1}h${2}m${3}s").Replace(" ", "");
        var micros = DurationText.Parse(withUnits, DurationText.LongestInGo);
        return text is ['-', ..] ? -micros : micros;
    }

    private static long? Status(string text)
    {
        var name = (text.StartsWith(StatusPrefix, StringComparison.OrdinalIgnoreCase) ? text[StatusPrefix.Length..] : text)
            .Replace("_", "")
            .Replace("Cancelled", "Canceled", StringComparison.OrdinalIgnoreCase);
        return Statuses
            .Where(status => name.Equals(status.ToString(), StringComparison.OrdinalIgnoreCase))
            .Select(status => (long?)status)
            .FirstOrDefault();
    }
}
