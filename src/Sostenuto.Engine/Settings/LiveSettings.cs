namespace Sostenuto.Engine.Settings;

/// <summary>
/// The settings of a running server. The most precise value wins. Between equals the file wins over the command line,
/// because only the file can be changed without a restart.
/// </summary>
internal sealed class LiveSettings
{
    private readonly EngineSettings _defaults;
    private readonly IReadOnlyList<SettingValue> _flags;
    private volatile Snapshot _now;

    public LiveSettings(EngineSettings defaults, IReadOnlyList<SettingValue> flags)
    {
        (_defaults, _flags) = (defaults, flags);
        _now = Combine([]);
    }

    public event Action? Changed;

    /// <summary>The settings with only the values that have no constraint. A new object after every change.</summary>
    public EngineSettings Server => _now.Server;

    public void ReplaceFileValues(IEnumerable<SettingValue> values)
    {
        _now = Combine(values);
        Changed?.Invoke();
    }

    public EngineSettings For(SettingScope scope)
    {
        var now = _now;
        return ApplyAll(now.Server, now.Constrained.Where(value => value.Scope.Covers(scope)));
    }

    private static EngineSettings ApplyAll(EngineSettings settings, IEnumerable<SettingValue> values) =>
        values.Aggregate(settings, (before, value) => value.Apply(before));

    private Snapshot Combine(IEnumerable<SettingValue> fileValues)
    {
        var values =
            _flags.Concat(fileValues).OrderBy(value => value.Scope.Precision).ToLookup(value => value.Scope.Precision > 0);
        return new(ApplyAll(_defaults with { }, values[false]), [.. values[true]]);
    }

    private sealed record Snapshot(EngineSettings Server, SettingValue[] Constrained);
}
