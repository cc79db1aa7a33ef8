using Sostenuto.Engine.Settings;

namespace Sostenuto.Cli.Settings;

/// <summary>The two ways of giving settings.</summary>
internal sealed class SettingFlags
{
    private readonly Option<string> _file = new("--dynamic-config-file")
    {
        Description = "A YAML file of settings. A server reads it again when it changes.",
        HelpName = "file",
    };

    private readonly Option<string[]> _values = new("--dynamic-config-value")
    {
        Description = "A setting. Repeatable. 'sostenuto config list' shows them all.",
        HelpName = "KEY=JSON",
    };

    public SettingFlags(Command command)
    {
        command.Add(_file);
        command.Add(_values);
    }

    public string? File(ParseResult parsed) => parsed.GetValue(_file);

    public GivenSettings Values(ParseResult parsed) => SettingsReader.ReadFlags(parsed.GetValue(_values) ?? []);
}
