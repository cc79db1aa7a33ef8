namespace Sostenuto.Engine.Settings;

/// <summary>
/// The live settings of one namespace or task queue. They are worked out once for each change, so reading is cheap.
/// </summary>
internal sealed class ScopedSettings(LiveSettings settings, SettingScope scope)
{
    private volatile Resolved? _resolved;

    public EngineSettings Current
    {
        get
        {
            // Read first: if the settings change in between, the result is only worked out again.
            var server = settings.Server;
            if (_resolved is not { } resolved || !ReferenceEquals(resolved.Server, server))
            {
                _resolved = resolved = new(server, settings.For(scope));
            }

            return resolved.Scoped;
        }
    }

    private sealed record Resolved(EngineSettings Server, EngineSettings Scoped);
}
