using System.CommandLine;

namespace Sostenuto.Cli.Output;

/// <summary>Whether a command prints for people or for programs.</summary>
internal sealed class OutputFlag
{
    private readonly Option<string> _form =
        new("--output", "-o") { Description = "The form.", DefaultValueFactory = _ => "table" };

    public OutputFlag(Command command) => command.Add(_form.AcceptOnlyFromAmong("table", "json"));

    public void Print<T>(ParseResult parsed, T value, Action<T> asTable)
    {
        if (parsed.GetValue(_form) == "json") Terminal.Json(value);
        else asTable(value);
    }
}
