namespace Sostenuto.Cli.Flags;

/// <summary>A flag that falls back on a variable. The parser is not told of that, or the help would print a secret.</summary>
internal sealed class VariableFlag(
    Command command, string names, string variable, string value, string description, string? otherwise = null)
{
    private readonly Option<string> _flag = command.Takes<string>(
        names, $"{description} The default is {variable}{(otherwise is null ? "" : $", or else {otherwise}")}.", value);

    public string? In(ParseResult parsed) =>
        parsed.GetValue(_flag) ?? (Environment.GetEnvironmentVariable(variable) is [_, ..] set ? set : otherwise);
}
