using System.CommandLine.Parsing;
using Sostenuto.Core.Search;
using Sostenuto.Engine.Settings;
using Duration = Google.Protobuf.WellKnownTypes.Duration;
using Timestamp = Google.Protobuf.WellKnownTypes.Timestamp;

namespace Sostenuto.Cli.Flags;

/// <summary>Adds flags of the usual kinds to a command. Names are given with spaces between them, the long one first.</summary>
internal static class Flag
{
    public static Option<T> Takes<T>(this Command command, string names, string description, string? value = null)
    {
        var spellings = names.Split(' ');
        var option = new Option<T>(spellings[0], spellings[1..]) { Description = description, HelpName = value };
        command.Add(option);
        return option;
    }

    public static Option<T> Needs<T>(this Command command, string names, string description, string? value = null)
    {
        var option = command.Takes<T>(names, description, value);
        option.Required = true;
        return option;
    }

    public static Option<string> TakesFile(this Command command, string names, string description) =>
        command.Takes<string>(names, description, "file");

    public static Option<Duration?> TakesDuration(this Command command, string names, string description) =>
        command.TakesParsed(
            names,
            description,
            "duration",
            ValueForms.Duration.Expects,
            text => ValueForms.Duration.Parse(text) is { } micros ? Micros.ToDuration(micros) : null);

    public static Option<Timestamp?> TakesTime(this Command command, string names, string description) =>
        command.TakesParsed(
            names,
            description,
            "time",
            "a time such as 2027-01-31T12:00:00Z",
            text => DatetimeText.ParseRfc3339(text) is { } instant ? Micros.ToTimestamp(instant) ?? new() : null);

    /// <summary>By name, in any case. If it is not given, it is the constant that means unspecified.</summary>
    public static Option<T> TakesOneOf<T>(this Command command, string names, string description, params T[] choices)
        where T : struct, Enum
    {
        choices = choices is [] ? Enum.GetValues<T>()[1..] : choices;
        return command.TakesParsed(
            names,
            description,
            string.Join('|', choices),
            $"one of {string.Join(", ", choices)}",
            text => Array.Find(choices, choice => text.Equals($"{choice}", StringComparison.OrdinalIgnoreCase)));
    }

    /// <summary>Splits each value of a repeatable flag at its first equals sign.</summary>
    public static IEnumerable<(string Key, string Value)> Pairs(this ParseResult parsed, Option<string[]> option) =>
        (parsed.GetValue(option) ?? [])
        .Select(text => text.Split('=', 2) is [[_, ..] key, var value]
            ? (Key: key, Value: value)
            : throw RefusalException.Invalid($"{option.Name} must be {option.HelpName}, but is '{Excerpt.Of(text)}'."))
        .GroupBy(pair => pair.Key)
        .Select(same => same.Count() == 1
            ? same.First()
            : throw RefusalException.Invalid($"{option.Name} gives {Excerpt.Of(same.Key)} twice."));

    public static bool Has(this ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    private static Option<T?> TakesParsed<T>(
        this Command command, string names, string description, string value, string expects, Func<string, T?> parse)
    {
        var option = command.Takes<T?>(names, description, value);
        option.CustomParser = Parse;
        return option;

        T? Parse(ArgumentResult argument)
        {
            var text = argument.Tokens[^1].Value;
            var parsed = parse(text.Trim());
            if (Equals(parsed, default(T))) argument.AddError($"{option.Name} must be {expects}, but is '{Excerpt.Of(text)}'.");
            return parsed;
        }
    }
}
