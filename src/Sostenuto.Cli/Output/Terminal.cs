using System.Text.Json;
using System.Text.Json.Serialization;
using Sostenuto.Engine;

namespace Sostenuto.Cli.Output;

/// <summary>
/// Prints. Control characters are spelled out, so that a path or a name cannot act on the terminal.
/// </summary>
internal static class Terminal
{
    // The default encoder escapes all but printable ASCII.
    private static readonly JsonSerializerOptions JsonForm = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        WriteIndented = true,
    };

    public static void Say(string line) => Console.Out.WriteLine(Printable.Of(line));

    public static void Table(string[] headings, IEnumerable<string[]> rows)
    {
        var lines = rows.Prepend(headings).Select(row => Array.ConvertAll(row, Printable.Of)).ToList();
        var widths = headings.Select((_, column) => lines.Max(line => line[column].Length)).ToList();
        foreach (var line in lines) Say(string.Join("  ", line.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd());
    }

    public static void Json<T>(T value) => Console.Out.WriteLine(JsonSerializer.Serialize(value, JsonForm));

    public static void Warn(string line) => Console.Error.WriteLine($"sostenuto: warning: {Printable.Of(line)}");

    public static void Error(string line) => Console.Error.WriteLine($"sostenuto: {Printable.Of(line)}");
}
