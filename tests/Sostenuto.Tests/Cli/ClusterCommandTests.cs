using System.Diagnostics;
using System.Text.Json;

namespace Sostenuto.Tests.Cli;

[SlowTier]
public sealed class ClusterCommandTests : IDisposable
{
    // Nothing listens there.
    private const string Url = "postgres://user:secret@127.0.0.1:1/none";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private static async Task<(int ExitCode, string Output)> StatusAsync(string address, params string[] flags)
    {
        using var status = new ChildProcess(Programs.Server, ["cluster", "status", "--address", address, .. flags]);
        return (await status.ExitCodeAsync(), status.Output);
    }

    private async Task AssertRefusedAsync(string cause, params string[] flags)
    {
        using var server = new ChildProcess(Programs.Server, ["server", "start", "--port", "0", .. flags], _folder.Path);
        Assert.NotEqual(0, await server.ExitCodeAsync());
        Assert.Contains(cause, Assert.Single(server.Errors.Split('\n')));
        Assert.DoesNotContain("secret", server.Errors);
    }

    [ServerFact]
    public async Task Two_processes_on_a_database_from_the_environment_form_a_cluster_over_tls_and_one_hands_over_on_sigterm()
    {
        using var database = await PostgresDatabase.NewAsync();
        var authority = new TestAuthority(_folder, "authority");
        var ((certificate, key), port) = (authority.Issue(), Ports.Reserve());
        string[] start =
        [
            "server", "start", "--port", "0",
            "--cluster-tls-cert", certificate, "--cluster-tls-key", key, "--cluster-tls-ca", authority.Path,
        ];
        using var first = Start([.. start, "--cluster-advertise", $"localhost:{port}"]);
        using var second = Start(start);
        var (staying, leaving) = (await first.AddressAsync(), await second.AddressAsync());

        var (exitCode, json) = await StatusAsync(leaving, "-o", "json");
        var nodes = JsonDocument.Parse(json).RootElement.GetProperty("nodes").EnumerateArray().ToList();
        Assert.Equal(0, exitCode);
        Assert.Equal(
            new[] { staying, leaving }.Order(), nodes.Select(node => node.GetProperty("apiAddress").GetString()).Order());

        Assert.Equal(0, await second.TerminateAsync());
        Assert.Matches($@"\n127.0.0.1:{port} +{staying} +serving .* 256 +0-255$", (await StatusAsync(staying)).Output);

        ChildProcess Start(string[] arguments) =>
            new(new ProcessStartInfo(Programs.Server, arguments) { Environment = { ["SOSTENUTO_DB"] = database.Url } });
    }

    [ServerFact]
    public async Task A_server_that_is_alone_has_every_shard()
    {
        using var server = await Programs.ServeAsync("start-dev", "--port", "0");
        Assert.Matches(
            @"on sqlite\.\n\n.*\n- .* serving .* 256 +0-255$", (await StatusAsync(await server.AddressAsync())).Output);
    }

    [ServerTheory]
    [InlineData("beyond loopback needs --cluster-tls-cert", "--cluster-ip", "0.0.0.0", "--cluster-advertise", "127.0.0.1")]
    [InlineData("Give an address in --cluster-advertise", "--cluster-ip", "0.0.0.0", "--cluster-insecure")]
    [InlineData("must be HOST or HOST:PORT", "--cluster-advertise", "localhost:port")]
    [InlineData("--cluster-port must be a number", "--cluster-port", "70000")]
    [InlineData("go together", "--cluster-tls-cert", "node.crt")]
    [InlineData("127.0.0.1:1", "--log-level", "debug")]
    public Task A_mistake_is_one_line_without_the_password(string cause, params string[] flags) =>
        AssertRefusedAsync(cause, ["--db", Url, .. flags]);

    [ServerTheory]
    [InlineData("Unrecognized", Url)]
    [InlineData("must begin with postgres://", "--db", "postgres:/user:secret@127.0.0.1:1/none")]
    [InlineData("dbname", "--db", "dbname=none host=127.0.0.1 port=1 password=secret")]
    [InlineData("semicolon", "--db", "host=127.0.0.1 port=1 password=secret")]
    public Task An_address_in_the_wrong_form_or_place_is_not_repeated(string cause, params string[] arguments) =>
        AssertRefusedAsync(cause, arguments);

    [ServerFact]
    public Task A_sqlite_file_has_no_cluster() => AssertRefusedAsync("needs a PostgreSQL database", "--cluster-port", "7234");

    [ServerFact]
    public async Task A_certificate_that_other_nodes_would_refuse_is_refused_at_the_start()
    {
        var (ours, theirs) = (new TestAuthority(_folder, "ours"), new TestAuthority(_folder, "theirs"));
        await AssertTlsRefusedAsync("must come from the authority", theirs.Issue());
        await AssertTlsRefusedAsync("does not hold the key", (ours.Issue().Certificate, ours.Issue().Key));
        await AssertTlsRefusedAsync("missing.crt cannot be read", ("missing.crt", "missing.key"));

        Task AssertTlsRefusedAsync(string cause, (string Certificate, string Key) files) => AssertRefusedAsync(
            cause,
            ["--db", Url,
                "--cluster-tls-ca", ours.Path, "--cluster-tls-cert", files.Certificate, "--cluster-tls-key", files.Key]);
    }
}
