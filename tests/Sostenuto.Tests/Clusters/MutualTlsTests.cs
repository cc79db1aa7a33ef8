using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Sostenuto.Cluster.Membership;
using Sostenuto.Cluster.Transport;
using Sostenuto.Engine;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Clusters;

public sealed class MutualTlsTests : ClusterTest, IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private static MutualTls Tls(TestAuthority issuer, string trusted = null)
    {
        var (certificate, key) = issuer.Issue();
        return MutualTls.Load(certificate, key, trusted ?? issuer.Path);
    }

    /// <summary>A node greets a connection that it accepts.</summary>
    private static async Task<bool> IsGreetedAsync(string address, (string Certificate, string Key)? files)
    {
        using var tcp = new TcpClient();
        await tcp.ConnectAsync(IPEndPoint.Parse(address));
        await using var tls = new SslStream(tcp.GetStream(), false, (_, theirs, _, _) => theirs?.Subject == "CN=node");
        try
        {
            using var own = files is var (certificate, key) ? X509Certificate2.CreateFromPemFile(certificate, key) : null;
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions
            {
                TargetHost = "node",
                LocalCertificateSelectionCallback = (_, _, _, _, _) => own,
            });
            return await tls.ReadAsync(new byte[1]) > 0;
        }
        catch (Exception failure) when (failure is IOException or AuthenticationException)
        {
            return false;
        }
    }

    [ServerFact]
    public async Task Nodes_with_certificates_of_one_authority_work_together_and_accept_nobody_else()
    {
        var (ours, theirs) = (new TestAuthority(_folder, "ours"), new TestAuthority(_folder, "theirs"));
        Plan = Plan with { Tls = Tls(ours) };
        var first = await JoinAsync();
        Plan = Plan with { Tls = Tls(ours) };
        var second = await JoinAsync();
        await first.Worker("queue").StartAsync(await second.OwnNameAsync("workflow"));
        Assert.Equal(1, second.Store.Commits);

        var port = (await first.OwnStatusAsync()).Address;
        Assert.True(await IsGreetedAsync(port, ours.Issue()));
        Assert.False(await IsGreetedAsync(port, theirs.Issue()));
        Assert.False(await IsGreetedAsync(port, ours.Issue(daysLeft: -1)));
        Assert.False(await IsGreetedAsync(port, files: null));
    }

    [ServerFact]
    public async Task A_node_that_does_not_trust_the_others_cannot_join_and_takes_nothing_from_them()
    {
        var (ours, theirs) = (new TestAuthority(_folder, "ours"), new TestAuthority(_folder, "theirs"));
        File.WriteAllText(_folder.File("both.pem"), $"{File.ReadAllText(theirs.Path)}\n{File.ReadAllText(ours.Path)}");
        Plan = new() { Tls = Tls(ours, trusted: _folder.File("both.pem")) };
        var member = await JoinAsync();

        Plan = new() { Tls = Tls(theirs), LongestJoin = Seconds(2) };
        var refusal = await Assert.ThrowsAsync<StartupException>(() => JoinAsync());
        var status = await member.OwnStatusAsync();
        Assert.Contains($"it must reach each of {status.Address}", refusal.Message);
        Assert.Equal(256, status.ShardCount);

        // The half-started silo was stopped, and recorded its own death. Left running, it would be voted out by the member.
        (string Address, MemberEntry Entry) dead = default;
        await UntilAsync(async () =>
        {
            var cluster = await ((IClusterStore)member.Store.Inner).ReadClusterAsync(heartbeat: null);
            dead = cluster.Members.Select(row => (row.Address, Entry: MemberEntry.Parser.ParseFrom(row.Entry)))
                .SingleOrDefault(row => row.Entry.Status == (int)Orleans.Runtime.SiloStatus.Dead);
            return dead.Entry is not null;
        });
        Assert.Equal([dead.Address], dead.Entry.Suspicions.Select(suspicion => suspicion.By));
    }
}
