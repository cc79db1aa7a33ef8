using System.Globalization;
using Pidgin;
using Sostenuto.Core.Requests;
using static Pidgin.Parser;
using Range = Temporalio.Api.Schedule.V1.Range;

namespace Sostenuto.Core.Calendars;

/// <summary>One item of a field's list: <c>*</c>, <c>5</c> or <c>1-5</c>, with an optional <c>/step</c>.</summary>
internal readonly record struct FieldTerm(int Start, int End, int Step, bool IsStar)
{
    private const string Star = "*";

    private static readonly Parser<char, string> Word = Parser<char>.Token(char.IsAsciiLetterOrDigit).AtLeastOnceString();

    private static readonly Parser<char, (string First, Maybe<string> Last, Maybe<string> Step)> Grammar = Map(
        (span, step) => (span.First, span.Last, step),
        OneOf(
            String(Star).ThenReturn((First: Star, Last: Maybe.Nothing<string>())),
            Word.Then(Char('-').Then(Word).Optional(), (first, last) => (First: first, Last: last))),
        Char('/').Then(Word).Optional().Before(Parser<char>.End));

    /// <summary>A refusal begins with <paramref name="path"/>, which says where in the request the text is.</summary>
    public static FieldTerm Parse(string text, CalendarField field, string path)
    {
        var parsed = Grammar.Parse(text);
        if (!parsed.Success) throw Refusal("expected *, a value or a range such as 1-5, and then an optional step such as /2");
        var (first, last, stepText) = parsed.Value;

        var step = 1;
        if (stepText.HasValue
            && !(int.TryParse(stepText.Value, NumberStyles.None, CultureInfo.InvariantCulture, out step) && step > 0))
        {
            throw Refusal($"the step must be a number from 1 to {int.MaxValue}");
        }

        if (first == Star) return new(field.Least, field.Most, step, IsStar: true);
        var start = Value(first);
        var end = last.HasValue ? Value(last.Value) : stepText.HasValue ? field.Most : start;
        return end >= start ? new(start, end, step, IsStar: false) : throw Refusal("the range ends before it starts");

        int Value(string word) => field.ValueOf(word) ?? throw Refusal($"a value must be {field.Allowed}");

        RefusalException Refusal(string cause) =>
            RefusalException.Invalid($"{path} has an invalid {field.Name} \"{text}\": {cause}.");
    }

    public Range ToRange() => new() { Start = Start, End = End, Step = Step };
}
