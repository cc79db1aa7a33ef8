using Sostenuto.Core.Tasks;
using YamlDotNet.RepresentationModel;

namespace Sostenuto.Engine.Settings;

/// <summary>Reads the constraints of one entry of a setting.</summary>
internal static class Constraints
{
    private static readonly string[] Supported = ["namespace", "taskQueueName", "taskType"];

    // Temporal knows these too, but none of the keys that we share with it can be set by one of them.
    private static readonly string[] OfTemporal =
        [.. Supported, "namespaceID", "shardID", "historyTaskType", "destination", "chasmTaskType"];

    /// <summary>
    /// Returns null for an entry that can never apply, such as a server's rate for one namespace. Temporal starts with such an
    /// entry, so it is a warning for one of Temporal's keys, and an error for any other.
    /// </summary>
    public static SettingScope? Read(Setting setting, YamlNode? constraints, WarnOfSetting warn)
    {
        var scope = new SettingScope();
        if (constraints is null || constraints.IsNull()) return scope;
        foreach (var (name, value) in constraints.Fields("constraints", setting.IsTemporals ? OfTemporal : Supported))
        {
            var text = value.Text(name);
            if (value.IsNull() || (text.Length == 0 && !setting.IsTemporals))
            {
                throw new BadSettingException(value, $"{name} is empty.");
            }

            if (text.Length == 0)
            {
                warn(value, $"{name} is empty. As in Temporal, that does not constrain the entry of {setting.Name}.");
                continue;
            }

            if (text != text.Trim() || text.Any(char.IsControl))
            {
                warn(value, $"{name} has a control character or a space at its end or start, which counts as part of the name.");
            }

            if (Misfit(setting, name, text) is { } misfit)
            {
                if (!setting.IsTemporals) throw new BadSettingException(value, misfit);
                warn(value, $"{misfit} The entry has no effect, as in Temporal.");
                return null;
            }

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

    private static string? Misfit(Setting setting, string name, string text)
    {
        if (!Supported.Contains(name)) return $"{setting.Name} cannot be constrained by {name}.";
        if (setting.Grain < (name == "namespace" ? Grain.Namespace : Grain.TaskQueue))
        {
            var holdsFor = setting.Grain == Grain.Server ? "the whole server" : "a whole namespace";
            return $"{setting.Name} holds for {holdsFor}, so it cannot be constrained by {name}.";
        }

        var isNexus = name == "taskType" && text.ToUpperInvariant() is "NEXUS" or "TASK_QUEUE_TYPE_NEXUS" or "3";
        return isNexus ? "This server has no Nexus tasks." : null;
    }

    private static TaskKind ReadKind(YamlNode node, string text) => text.ToUpperInvariant() switch
    {
        "WORKFLOW" or "TASK_QUEUE_TYPE_WORKFLOW" or "1" => TaskKind.Workflow,
        "ACTIVITY" or "TASK_QUEUE_TYPE_ACTIVITY" or "2" => TaskKind.Activity,
        _ => throw new BadSettingException(node, $"taskType must be Workflow or Activity, but is '{Excerpt.Of(text)}'."),
    };
}
