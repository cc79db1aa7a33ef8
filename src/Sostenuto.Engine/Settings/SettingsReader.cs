using Sostenuto.Core.Tasks;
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
    public static GivenSettings ReadFlags(IEnumerable<string> assignments)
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
                else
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
        $"{Excerpt.Of(key)} is not a setting of this server, and has no effect. " +
        $"The nearest is {SettingKeys.Nearest(Excerpt.Of(key))}.";

    private static SettingScope ReadScope(Setting setting, YamlNode? constraints)
    {
        var scope = new SettingScope();
        if (constraints is null || constraints.IsNull()) return scope;
        foreach (var (name, value) in constraints.Fields("constraints", "namespace", "taskQueueName", "taskType"))
        {
            if (setting.Grain < (name == "namespace" ? Grain.Namespace : Grain.TaskQueue))
            {
                var holdsFor = setting.Grain == Grain.Server ? "the whole server" : "a whole namespace";
                throw new BadSettingException(
                    value, $"{setting.Name} holds for {holdsFor}, so it cannot be constrained by {name}.");
            }

            var text = value.Text(name);
            if (text.Length == 0 || value.IsNull()) throw new BadSettingException(value, $"{name} is empty.");
            scope = name switch
            {
                "namespace" => scope with { Namespace = text },
                "taskQueueName" => scope with { TaskQueue = text },
                _ => scope with { Kind = ReadKind(value, text) },
            };
        }

        return setting.IsOnlyForActivities && scope.Kind == TaskKind.Workflow
            ? throw new BadSettingException(constraints, $"{setting.Name} has no effect on workflow tasks.")
            : scope;
    }

    private static TaskKind ReadKind(YamlNode node, string text) => text.ToUpperInvariant() switch
    {
        "WORKFLOW" or "TASK_QUEUE_TYPE_WORKFLOW" or "1" => TaskKind.Workflow,
        "ACTIVITY" or "TASK_QUEUE_TYPE_ACTIVITY" or "2" => TaskKind.Activity,
        _ => throw new BadSettingException(node, $"taskType must be Workflow or Activity, but is '{Excerpt.Of(text)}'."),
    };

    private void ReadKeys(string prefix, YamlMappingNode keys)
    {
        foreach (var (name, value) in keys)
        {
            var key = prefix + name.Text("A key").Trim();
            var isGroup = value is YamlMappingNode group && SettingKeys.IsGroup(key) && !group.Has("value");
            if (isGroup) ReadKeys($"{key}.", (YamlMappingNode)value);
            else if (SettingKeys.Find(key) is { } setting) Read(setting, value);
            else _given.Warnings.Add($"line {name.Start.Line}: {Unknown(key)}");
        }
    }

    private void Read(Setting setting, YamlNode node)
    {
        // Where the value itself is a list, only maps tell a list of entries from it.
        var entries = node is YamlSequenceNode list && (!setting.IsList || list.Any(item => item is YamlMappingNode))
            ? list.Children
            : [node];
        foreach (var entry in entries)
        {
            if (entry is not YamlMappingNode)
            {
                Add(setting, default, entry);
                continue;
            }

            var fields = entry.Fields($"An entry of {setting.Name}", "value", "constraints");
            Add(
                setting,
                ReadScope(setting, fields.GetValueOrDefault("constraints")),
                fields.GetValueOrDefault("value")
                    ?? throw new BadSettingException(entry, $"An entry of {setting.Name} has no value."));
        }
    }

    private void Add(Setting setting, SettingScope scope, YamlNode node)
    {
        var apply = setting.Read(node);
        long? line = _isFile ? node.Start.Line : null;
        if (_isFile && !_lines.TryAdd((setting.Name, scope), line))
        {
            throw new BadSettingException(
                node, $"{setting.Name} already has a value for {scope}, on line {_lines[(setting.Name, scope)]}.");
        }

        _given.Values.Add(new(setting, scope, apply, line));
    }
}
