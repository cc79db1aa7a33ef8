namespace Sostenuto.Cli.Output;

/// <summary>
/// Prints single lines. Control characters are spelled out, so that a path or a name cannot act on the terminal.
/// </summary>
internal static class Terminal
{
    public static void Say(string line) => Console.Out.WriteLine(Printable(line));

    public static void Warn(string line) => Console.Error.WriteLine($"sostenuto: warning: {Printable(line)}");

    public static void Error(string line) => Console.Error.WriteLine($"sostenuto: {Printable(line)}");

    private static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) ? $"\\u{(int)c:x4}" : $"{c}"));
}
