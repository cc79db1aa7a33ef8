using Sostenuto.Engine.Settings;

namespace Sostenuto.Tests.Replication.Sites;

/// <summary>A cluster in this process, on the test's clock.</summary>
internal sealed class InnerSite(string name, int initialVersion, Deployment deployment, TestClock clock)
    : Site(name, initialVersion)
{
    public override string Address => deployment.ClientAddress;

    public WatchedStore Store => deployment.Store;

    public RecordedLog Log { get; } = new();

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
        Clock = clock,
        Logging = Log,
    });
}
