using Microsoft.Extensions.Logging;
using Sostenuto.Server.Access;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Tests.Access;

public sealed class TlsTests : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private readonly TestClock _clock = new();
    private readonly RecordedLog _log = new();
    private readonly TestAuthority _ours;
    private readonly TestAuthority _theirs;
    private readonly (string Certificate, string Key) _own;
    private ServerNode _node;

    public TlsTests()
    {
        (_ours, _theirs) = (new(_folder, "ours"), new(_folder, "theirs"));
        _own = _ours.Issue();
    }

    public async ValueTask DisposeAsync()
    {
        await _node.DisposeAsync();
        _folder.Dispose();
    }

    private Task StartAsync(string clientAuthority = null)
    {
        _node = new(new()
        {
            Access = new() { Tls = new(_own.Certificate, _own.Key, clientAuthority) },
            Console = new(Ports.Loopback()),
            Clock = _clock,
            Logging = _log,
        });
        return Task.Run(_node.StartAsync);
    }

    private async Task<bool> AdmitsAsync(TestAuthority trusted, (string Certificate, string Key)? shown = null)
    {
        var tls = trusted is null ? null : new TlsOptions
        {
            ServerRootCACert = File.ReadAllBytes(trusted.Path),
            Domain = "node.test",
            ClientCert = shown is null ? null : File.ReadAllBytes(shown.Value.Certificate),
            ClientPrivateKey = shown is null ? null : File.ReadAllBytes(shown.Value.Key),
        };
        var identity = TlsIdentity.Load(shown is var (certificate, key) ? new(certificate, key) : null, trusted?.Path);
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = identity.AsClient() });
        var page = $"{(trusted is null ? "http" : "https")}://{_node.Ports.Console.Endpoint}/nodes";

        var ofApi = await Record.ExceptionAsync(async () =>
            await (await TemporalClient.ConnectAsync(new(_node.LocalAddress) { Tls = tls })).CountWorkflowsAsync(""));
        var ofConsole = await Record.ExceptionAsync(() => browser.GetStringAsync(page));
        Assert.True((ofApi is null) == (ofConsole is null), $"The API and the console differ: {ofApi} {ofConsole}");
        return ofApi is null;
    }

    [ServerFact]
    public async Task With_a_certificate_every_port_takes_only_tls()
    {
        await StartAsync();

        Assert.True(await AdmitsAsync(_ours));
        Assert.False(await AdmitsAsync(trusted: null));
        Assert.False(await AdmitsAsync(_theirs));
    }

    [ServerFact]
    public async Task Mutual_tls_admits_only_a_current_certificate_from_the_authority()
    {
        await StartAsync(clientAuthority: _ours.Path);

        Assert.True(await AdmitsAsync(_ours, _ours.Issue()));
        Assert.False(await AdmitsAsync(_ours));
        Assert.False(await AdmitsAsync(_ours, _theirs.Issue()));
        Assert.False(await AdmitsAsync(_ours, _ours.Issue(daysLeft: -1)));
    }

    [ServerFact]
    public async Task A_renewed_certificate_is_taken_up_and_half_of_one_is_not()
    {
        await StartAsync();
        var renewed = _theirs.Issue();

        File.Copy(renewed.Certificate, _own.Certificate, overwrite: true);
        _clock.Advance(Seconds(5));
        Assert.True(await AdmitsAsync(_ours));
        Assert.Contains(_log.Lines, line => line.Level == LogLevel.Error && line.Text.Contains("does not hold the key"));

        File.Copy(renewed.Key, _own.Key, overwrite: true);
        _clock.Advance(Seconds(5));
        Assert.True(await AdmitsAsync(_theirs));
    }
}
