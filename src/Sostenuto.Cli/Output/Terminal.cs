using Google.Protobuf.WellKnownTypes;
using Sostenuto.Engine;

namespace Sostenuto.Cli.Output;

/// <summary>
/// Prints. Control characters are spelled out, so that a path or a name cannot act on the terminal.
/// </summary>
internal static class Terminal
{
    // One long cell must not push every row off the screen.
    private const int WidestPadding = 80;

    public static void Say(string line) => Console.Out.WriteLine(Printable.Of(line));

    /// <summary>For people, beside an output that a script may be reading.</summary>
    public static void Aside(string line) => Console.Error.WriteLine(Printable.Of(line));

    /// <summary>Without headings, the rows go on a table that has begun.</summary>
    public static void Table(string[]? headings, IEnumerable<string[]> rows)
    {
        if (headings is not null) rows = rows.Prepend(headings);
        var lines = rows.Select(row => Array.ConvertAll(row, Printable.Of)).ToList();
        var widths = (lines.FirstOrDefault() ?? [])
            .Select((_, column) => Math.Min(lines.Max(line => line[column].Length), WidestPadding)).ToList();
        foreach (var line in lines) Say(string.Join("  ", line.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd());
    }

    /// <summary>Names beside their values. One that has none is left out.</summary>
    public static void Facts(params IEnumerable<(string Name, string? Value)> facts) =>
        Table(headings: null, facts.Where(fact => fact.Value is [_, ..]).Select(fact => new[] { fact.Name, $"{fact.Value}" }));

    /// <summary>Prints nothing if there are no lines.</summary>
    public static void Section(string title, IEnumerable<string> lines)
    {
        foreach (var (index, line) in lines.Index())
        {
            if (index == 0)
            {
                Say("");
                Say(title);
            }

            Say($"  {line}");
        }
    }

    /// <summary>Empty for no time.</summary>
    public static string Time(Timestamp? time) => time is null ? "" : Micros.ToText(Micros.Of(time));

    public static void Warn(string line) => Aside($"sostenuto: warning: {line}");

    public static void Error(string line) => Aside($"sostenuto: {line}");
}
