using YamlDotNet.RepresentationModel;

namespace Sostenuto.Engine.Settings;

/// <summary>
/// Reads settings from YAML, of which JSON is a part. A key has either a plain value, or Temporal's list of values with
/// constraints. Anything wrong with a known key is a <see cref="BadSettingException"/>.
/// </summary>
internal sealed class SettingsReader
{
    private readonly GivenSettings _given = new([], []);
    private readonly Dictionary<(string Key, SettingScope Scope), long?> _lines = [];
    private readonly bool _isFile;

    private SettingsReader(bool isFile) => _isFile = isFile;

    public static GivenSettings ReadFile(string yaml)
    {
        var reader = new SettingsReader(isFile: true);
        switch (SettingsYaml.Parse(yaml))
        {
            case YamlMappingNode keys:
                reader.ReadKeys(prefix: "", keys);
                break;
            case { } other:
                throw new BadSettingException(other, "Settings are written as 'key: value', with a space after the colon.");
        }

        return reader._given;
    }

    /// <summary>Reads assignments of the form KEY=JSON. Of two for the same thing, the later wins.</summary>
    /// <param name="assignments">The values of the flags.</param>
    /// <param name="expectsOtherKeys">Whether an unknown key gets a warning only if it looks like a slip for one of ours.</param>
    public static GivenSettings ReadFlags(IEnumerable<string> assignments, bool expectsOtherKeys = false)
    {
        var reader = new SettingsReader(isFile: false);
        foreach (var assignment in assignments)
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var json])
            {
                throw new StartupException($"The setting '{assignment}' is not of the form KEY=JSON.");
            }

            try
            {
                if (SettingKeys.Find(key) is { } setting)
                {
                    reader.Read(setting, SettingsYaml.Parse(json) ?? new YamlScalarNode(""));
                }
                else if (!expectsOtherKeys || KeySuggestions.For(key) is not null)
                {
                    reader._given.Warnings.Add(Unknown(key));
                }
            }
            catch (BadSettingException bad)
            {
                throw new StartupException($"--dynamic-config-value {key}: {bad.Message}", bad);
            }
        }

        return reader._given;
    }

    private static string Unknown(string key) =>
        $"{Excerpt.Of(key)} is not a setting of this server, and has no effect."
        + (KeySuggestions.For(key) is { } close ? $" The nearest is {close}." : "");

    /// <summary>Tells an entry, which has a value and its constraints, from a group of keys or a value that is a map.</summary>
    private static bool IsEntry(YamlNode node) => node is YamlMappingNode map && (map.Has("value") || map.Has("constraints"));

    private void Warn(YamlNode node, string warning) =>
        _given.Warnings.Add(_isFile ? $"line {node.Start.Line}: {warning}" : warning);

    private void ReadKeys(string prefix, YamlMappingNode keys)
    {
        foreach (var (name, value) in keys)
        {
            var key = prefix + name.Text("A key").Trim();
            if (value is YamlMappingNode group && SettingKeys.IsGroup(key) && !IsEntry(group)) ReadKeys($"{key}.", group);
            else if (SettingKeys.Find(key) is not { } setting) Warn(name, Unknown(key));
            else if (setting.IsTemporals && value.IsNull()) Warn(name, $"{setting.Name} has no value, and so no effect.");
            else Read(setting, value);
        }
    }

    private void Read(Setting setting, YamlNode node)
    {
        // Where the value itself is a list, only maps tell a list of entries from it.
        var entries = node is YamlSequenceNode list && (!setting.IsList || list.Any(item => item is YamlMappingNode))
            ? list.Children
            : [node];
        var scopes = new HashSet<SettingScope>();
        foreach (var entry in entries)
        {
            var (value, scope) = ReadEntry(setting, entry);
            if (scope is null) continue;
            if (scopes.Add(scope.Value) || !setting.IsTemporals || !_isFile) Add(setting, scope.Value, value);
            else Warn(value, $"{setting.Name} already has a value for {scope}. The first one holds, as in Temporal.");
        }
    }

    private (YamlNode Value, SettingScope? Scope) ReadEntry(Setting setting, YamlNode entry)
    {
        if (entry is not YamlMappingNode || (setting.IsMap && !IsEntry(entry))) return (entry, new SettingScope());
        var fields = entry.Fields($"An entry of {setting.Name}", ["value", "constraints"]);
        var scope = Constraints.Read(setting, fields.GetValueOrDefault("constraints"), Warn);
        return fields.TryGetValue("value", out var value)
            ? (value, scope)
            : throw new BadSettingException(entry, $"An entry of {setting.Name} has no value.");
    }

    private void Add(Setting setting, SettingScope scope, YamlNode node)
    {
        var apply = setting.Read(node, Warn);
        long? line = _isFile ? node.Start.Line : null;
        if (_isFile && !_lines.TryAdd((setting.Name, scope), line))
        {
            throw new BadSettingException(
                node, $"{setting.Name} already has a value for {scope}, on line {_lines[(setting.Name, scope)]}.");
        }

        _given.Values.Add(new(setting, scope, apply, line));
    }
}
