namespace Sostenuto.Tests.Cli;

[SlowTier]
public sealed class AccessCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private CommandLine Cli => new() { Folder = _folder.Path };

    public void Dispose() => _folder.Dispose();

    [ServerFact]
    public async Task Keys_are_made_first_in_the_file_and_then_through_a_server_that_asks_for_them_over_tls()
    {
        var authority = new TestAuthority(_folder, "authority");
        var (certificate, key) = authority.Issue();
        var root = await Cli.SucceedsAsync(
            "key", "create", "--db", "k.db", "--name", "ops", "--permission", "temporal-system:admin");
        using var server = Cli.Start(
            "server", "start", "--db", "k.db", "-p", "0", "--api-keys", "--tls-cert", certificate, "--tls-key", key,
            "--metrics-port", "0");
        var address = await server.AddressAsync();
        CommandLine As(string credential) => new(
            ("TEMPORAL_ADDRESS", address), ("TEMPORAL_API_KEY", credential),
            ("TEMPORAL_TLS_SERVER_CA_CERT_PATH", authority.Path));

        await As("").FailsAsync("needs a credential", "workflow", "list");
        await As(root).FailsAsync("Check whether it needs --tls", "key", "list", "--tls=false");
        await As(root).FailsAsync("--tls-server-name", "key", "list", "--tls-server-name", "other.test");
        var reader = await As(root).SucceedsAsync("key", "create", "--name", "viewer", "--permission", "default:read");
        Assert.Matches("ops .*\nviewer .* never +default:read", await As(root).SucceedsAsync("key", "list"));
        Assert.Equal(
            "No workflow matches.", await As(reader).SucceedsAsync("workflow", "list", "--tls-server-name", "node.test"));

        var metrics = (await server.LineAsync("metrics are at")).Split(' ')[^1];
        Assert.Equal((401, 403, 200), (await ScrapeAsync("none"), await ScrapeAsync(reader), await ScrapeAsync(root)));

        await As(root).SucceedsAsync("key", "revoke", "--name", "viewer");
        await As(reader).FailsAsync("revoked", "workflow", "list");

        async Task<int> ScrapeAsync(string credential)
        {
            var tls = Server.Access.TlsIdentity.Load(own: null, authority.Path).AsClient();
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = tls });
            http.DefaultRequestHeaders.Authorization = new("Bearer", credential);
            return (int)(await http.GetAsync(metrics)).StatusCode;
        }
    }

    [ServerTheory]
    [InlineData("beyond loopback, give --api-keys", "--ip", "0.0.0.0")]
    [InlineData("beyond loopback, give --api-keys", "--ui-ip", "::", "--tls-cert", "a", "--tls-key", "b")]
    [InlineData("--tls-client-ca needs both", "--tls-client-ca", "ca.pem")]
    [InlineData("https:// or on loopback", "--jwks", "http://login.test/keys")]
    [InlineData("given.txt is not a JWKS", "--jwks", "given.txt")]
    [InlineData("given.txt, line 2: this must be an address", "--peer-keys", "given.txt")]
    public async Task Start_refuses_what_would_not_be_safe_before_it_makes_a_file(string cause, params string[] flags)
    {
        await File.WriteAllTextAsync(_folder.File("given.txt"), "# Keys\nsost_secret\n");
        await Cli.FailsAsync(cause, ["server", "start", "-p", "0", .. flags]);
        Assert.Single(Directory.GetFiles(_folder.Path));
    }

    [ServerTheory]
    [InlineData("there is no authentication", "start-dev")]
    [InlineData("there is no authentication", "start", "--allow-unauthenticated")]
    [InlineData("there is no TLS", "start", "--api-keys")]
    public async Task Beyond_loopback_it_warns(string warning, params string[] command)
    {
        using var server = Cli.Start(["server", .. command, "-p", "0", "--ip", "0.0.0.0", "--headless"]);
        await server.LineAsync("It stores in");
        Assert.Equal(0, await server.TerminateAsync());
        Assert.Contains(warning, server.Errors);
    }

    [ServerFact]
    public async Task The_console_is_a_thousand_ports_up_unless_that_one_is_taken()
    {
        var (port, console) = Ports.ReservePair(apart: 1_000);
        using var first = await Programs.ServeAsync("start-dev", "-p", $"{port}");
        Assert.EndsWith($"http://127.0.0.1:{console}", await first.LineAsync("web console"));

        await Cli.FailsAsync("already in use", "server", "start", "-p", "0", "--ui-port", $"{console}");
        using var second = await Programs.ServeAsync(
            "start-dev", "-p", "0", "--ui-port", $"{console}", "--ui-public-path", "/ui/");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        Assert.Contains("href=\"/ui/nodes\"", await http.GetStringAsync((await second.LineAsync("web console")).Split(' ')[^1]));
        await UntilAsync(() => second.Errors.Contains("has taken another"));
    }
}
