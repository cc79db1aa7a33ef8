using Sostenuto.Core.RetryStandards;
using YamlDotNet.RepresentationModel;

namespace Sostenuto.Engine.Settings;

/// <summary>The smallest thing for which a setting can have a value of its own.</summary>
internal enum Grain
{
    Server,
    Namespace,
    TaskQueue,
}

/// <summary>One key of <see cref="EngineSettings"/>.</summary>
/// <param name="Name">What an operator calls it.</param>
/// <param name="Grain">What it can be set for.</param>
/// <param name="Print">Gives its value as an operator would write it.</param>
/// <param name="Read">
/// Gives the change that a value stands for, or throws <see cref="BadSettingException"/>. It may warn of parts of the value.
/// </param>
internal sealed record Setting(
    string Name,
    Grain Grain,
    Func<EngineSettings, string> Print,
    Func<YamlNode, WarnOfSetting, Func<EngineSettings, EngineSettings>> Read)
{
    public bool IsOnlyForActivities { get; init; }

    public bool IsList { get; private init; }

    public bool IsMap { get; init; }

    /// <summary>Whether Temporal has this key. If so, an entry that Temporal passes over is passed over here too.</summary>
    public bool IsTemporals => Name.Split('.')[0] is not ("sostenuto" or "retry" or "replication");

    public string Default => Print(new());

    public string GrainName => Grain switch { Grain.Server => "server", Grain.Namespace => "namespace", _ => "task queue" };

    public static Setting Of<T>(
        string name, Grain grain, ValueForm<T> form, Func<EngineSettings, T> get, Func<EngineSettings, T, EngineSettings> set)
        where T : struct => new(name, grain, settings => form.Print(get(settings)), (node, warn) =>
        {
            var value = ReadValue(node, name, form, warn);
            return settings => set(settings, value);
        });

    public static Setting OfPatterns(
        string name, Func<EngineSettings, TypePatterns> get, Func<EngineSettings, TypePatterns, EngineSettings> set) =>
        new(name, Grain.Namespace, settings => PatternList.Print(get(settings)), (node, _) =>
        {
            var patterns = PatternList.Read(node, name);
            return settings => set(settings, patterns);
        })
        { IsList = true };

    public static T ReadValue<T>(YamlNode node, string name, ValueForm<T> form, WarnOfSetting warn) where T : struct
    {
        var text = node.Text($"The value of {name}").Trim();
        if (form.Parse(text) is not { } value)
        {
            var hint = text.Contains('\u00a0') ? " It has a non-breaking space, which YAML does not take for a space." : "";
            throw new BadSettingException(node, $"{name} must be {form.Expects}, but is '{Excerpt.Of(text)}'.{hint}");
        }

        if (form.Caution(text) is { } caution) warn(node, $"{name} is {Excerpt.Of(text)}, which {caution}");
        return value;
    }
}

internal delegate void WarnOfSetting(YamlNode node, string warning);
