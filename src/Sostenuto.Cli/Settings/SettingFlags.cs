using Sostenuto.Engine.Settings;

namespace Sostenuto.Cli.Settings;

/// <summary>The two ways of giving settings.</summary>
internal sealed class SettingFlags(Command command)
{
    private readonly Option<string> _file = command.Takes<string>(
        "--dynamic-config-file", "A YAML file of settings. A server reads it again when it changes.", "file");

    private readonly Option<string[]> _values = command.Takes<string[]>(
        "--dynamic-config-value", "A setting. Repeatable. 'sostenuto config list' shows them all.", "KEY=JSON");

    public string? File(ParseResult parsed) => parsed.GetValue(_file);

    public GivenSettings Values(ParseResult parsed, bool expectsOtherKeys = false) =>
        SettingsReader.ReadFlags(parsed.GetValue(_values) ?? [], expectsOtherKeys);
}
