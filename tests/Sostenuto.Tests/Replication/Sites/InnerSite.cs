using Sostenuto.Core.Features;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Tests.Replication.Sites;

/// <summary>A cluster in this process, on the test's clock.</summary>
internal sealed class InnerSite(string name, int initialVersion, Deployment deployment, TestClock clock)
    : Site(name, initialVersion)
{
    public override string Address => deployment.ClientAddress;

    public WatchedStore Store => deployment.Store;

    public RecordedLog Log { get; } = new();

    /// <summary>What the cluster says that it can handle, from its next start. Fewer stand in for an older release.</summary>
    public IReadOnlyList<string> Features { get; set; } = Feature.AllNames;

    public void Configure(string yaml) => deployment.Configure(SettingsReader.ReadFile(yaml).Values);

    public override Task StopAsync() => deployment.StopAsync();

    public override async ValueTask DisposeAsync()
    {
        await deployment.DisposeAsync();
        await base.DisposeAsync();
    }

    protected override Task LaunchAsync(string[] settings) => deployment.StartAsync(new()
    {
        Identity = new(Name, InitialVersion),
        Settings = SettingsReader.ReadFlags(settings).Values,
        Features = Features,
        Clock = clock,
        Logging = Log,
    });
}
