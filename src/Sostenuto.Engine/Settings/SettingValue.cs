using Sostenuto.Core.Tasks;

namespace Sostenuto.Engine.Settings;

/// <summary>What a value is for, or what settings are asked for. Null stands for any.</summary>
internal readonly record struct SettingScope(string? Namespace = null, string? TaskQueue = null, TaskKind? Kind = null)
{
    /// <summary>Of two values that apply, the one with the greater number wins. The order is Temporal's.</summary>
    public int Precision => (TaskQueue is null ? 0 : 4) + (Namespace is null ? 0 : 2) + (Kind is null ? 0 : 1);

    public bool Covers(SettingScope other) =>
        (Namespace ?? other.Namespace) == other.Namespace
        && (TaskQueue ?? other.TaskQueue) == other.TaskQueue
        && (Kind ?? other.Kind) == other.Kind;

    public override string ToString()
    {
        string?[] parts =
        [
            Namespace is null ? null : $"namespace {Namespace}",
            TaskQueue is null ? null : $"task queue {TaskQueue}",
            Kind is null ? null : $"{Kind} tasks".ToLowerInvariant(),
        ];
        return Precision == 0 ? "all" : string.Join(", ", parts.OfType<string>());
    }
}

/// <summary>
/// A value that an operator has given, on a line of the settings file or, if that is null, on the command line.
/// </summary>
internal sealed record SettingValue(Setting Setting, SettingScope Scope, Func<EngineSettings, EngineSettings> Apply, long? Line)
{
    public string Text => Setting.Print(Apply(new()));
}

/// <summary>
/// What was read. Keys that are not ours give warnings and no error: SDKs and old files have many of Temporal's.
/// </summary>
internal sealed record GivenSettings(List<SettingValue> Values, List<string> Warnings);
