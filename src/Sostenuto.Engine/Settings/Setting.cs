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
/// <param name="Expects">What a value must be, in words.</param>
/// <param name="Print">Gives its value as an operator would write it.</param>
/// <param name="Parse">Gives the change that a text stands for, or null if the text is no such value.</param>
internal sealed record Setting(
    string Name,
    Grain Grain,
    string Expects,
    Func<EngineSettings, string> Print,
    Func<string, Func<EngineSettings, EngineSettings>?> Parse)
{
    public bool IsOnlyForActivities { get; init; }

    public string Default => Print(new());

    public string GrainName => Grain switch { Grain.Server => "server", Grain.Namespace => "namespace", _ => "task queue" };

    public static Setting Of<T>(
        string name, Grain grain, ValueForm<T> form, Func<EngineSettings, T> get, Func<EngineSettings, T, EngineSettings> set)
        where T : struct => new(
            name,
            grain,
            form.Expects,
            settings => form.Print(get(settings)),
            text => form.Parse(text.Trim()) is { } value ? settings => set(settings, value) : null);
}
