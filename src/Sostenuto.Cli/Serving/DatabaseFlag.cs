namespace Sostenuto.Cli.Serving;

internal sealed class DatabaseFlag(Command command, string description)
{
    private const string Usual = "sostenuto.db";

    private readonly Option<string> _flag =
        command.Takes<string>("--db", $"{description} The default is SOSTENUTO_DB, or else {Usual}.", "file|url");

    /// <summary>A variable that is empty is a mistake, and must not lead to another database.</summary>
    public string In(ParseResult parsed) => parsed.GetValue(_flag) ?? Environment.GetEnvironmentVariable("SOSTENUTO_DB") ?? Usual;
}
