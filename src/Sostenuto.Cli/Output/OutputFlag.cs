namespace Sostenuto.Cli.Output;

/// <summary>Whether a command prints for people or for programs.</summary>
internal sealed class OutputFlag
{
    private readonly Option<string> _form =
        new("--output", "-o") { Description = "The form. text is the same as table.", DefaultValueFactory = _ => "table" };

    public OutputFlag(Command command) => command.Add(_form.AcceptOnlyFromAmong("table", "text", "json", "jsonl"));

    public Printer For(ParseResult parsed) => new(parsed.GetValue(_form) is "json" or "jsonl", parsed.GetValue(_form) is "jsonl");
}
