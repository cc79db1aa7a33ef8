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
/// <param name="Read">Gives the change that a value stands for, or throws <see cref="BadSettingException"/>.</param>
internal sealed record Setting(
    string Name, Grain Grain, Func<EngineSettings, string> Print, Func<YamlNode, Func<EngineSettings, EngineSettings>> Read)
{
    public bool IsOnlyForActivities { get; init; }

    public bool IsList { get; private init; }

    public string Default => Print(new());

    public string GrainName => Grain switch { Grain.Server => "server", Grain.Namespace => "namespace", _ => "task queue" };

    public static Setting Of<T>(
        string name, Grain grain, ValueForm<T> form, Func<EngineSettings, T> get, Func<EngineSettings, T, EngineSettings> set)
        where T : struct => new(name, grain, settings => form.Print(get(settings)), node =>
        {
            var text = node.Text($"The value of {name}");
            return form.Parse(text.Trim()) is { } value
                ? settings => set(settings, value)
                : throw new BadSettingException(node, $"{name} must be {form.Expects}, but is '{Excerpt.Of(text)}'.");
        });

    public static Setting OfPatterns(
        string name, Func<EngineSettings, TypePatterns> get, Func<EngineSettings, TypePatterns, EngineSettings> set) =>
        new(name, Grain.Namespace, settings => PatternList.Print(get(settings)), node =>
        {
            var patterns = PatternList.Read(node, name);
            return settings => set(settings, patterns);
        })
        { IsList = true };
}
