using Sostenuto.Engine.Settings;

namespace Sostenuto.Cli.Settings;

internal static class ConfigCommand
{
    public static Command Create() => new("config", "Show and check settings.") { List(), Check() };

    private static Command List()
    {
        var command = new Command("list", "Show every setting, as a server with the same flags would have it.");
        var flags = new SettingFlags(command);
        command.SetAction(parsed =>
        {
            var values = Warn(flags.Values(parsed));
            if (flags.File(parsed) is { } file) values.AddRange(Warn(SettingsFile.Read(file).Parse()));
            Terminal.Table(
                ["KEY", "VALUE", "FOR", "FROM", "CAN BE SET FOR EACH"], SettingKeys.All.SelectMany(s => Rows(s, values)));
        });
        return command;
    }

    private static Command Check()
    {
        var file = new Argument<string>("file") { Description = "The YAML file." };
        var command =
            new Command("check", "Check a settings file, and show what it sets. Exits with 1 if it is broken.") { file };
        command.SetAction(parsed =>
        {
            var values = Warn(SettingsFile.Read(parsed.GetRequiredValue(file)).Parse());
            if (values.Count == 0) Terminal.Say("The file sets nothing.");
            else Terminal.Table(["KEY", "VALUE", "FOR"], values.Select(v => new[] { v.Setting.Name, v.Text, $"{v.Scope}" }));
        });
        return command;
    }

    private static List<SettingValue> Warn(GivenSettings given)
    {
        foreach (var warning in given.Warnings) Terminal.Warn(warning);
        return given.Values;
    }

    /// <summary>Of the values for one scope, the last is the one in force.</summary>
    private static IEnumerable<string[]> Rows(Setting setting, List<SettingValue> values)
    {
        var inForce =
            values.Where(value => value.Setting == setting).GroupBy(value => value.Scope, (_, same) => same.Last()).ToList();
        var grain = setting.Grain == Grain.Server ? "" : setting.GrainName;
        if (inForce.TrueForAll(value => value.Scope.Precision > 0))
        {
            yield return [setting.Name, setting.Default, "all", "default", grain];
        }

        foreach (var value in inForce.OrderBy(value => value.Scope.Precision))
        {
            yield return [setting.Name, value.Text, $"{value.Scope}", value.Line is { } line ? $"line {line}" : "flag", grain];
        }
    }
}
