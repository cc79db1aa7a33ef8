using System.Security.Cryptography;
using System.Text.Json;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Sostenuto.Server.Remotes;

namespace Sostenuto.Tests.Access;

public sealed class JwtTests : IAsyncLifetime
{
    private static readonly SigningCredentials Rsa = new(new RsaSecurityKey(RSA.Create(2048)) { KeyId = "rsa" }, "RS256");
    private static readonly SigningCredentials Ec = NewEc("ec");
    private static readonly SigningCredentials Shared = new(new SymmetricSecurityKey(new byte[32]) { KeyId = "oct" }, "HS256");

    private readonly TestClock _clock = new();
    private SigningCredentials[] _published = [Rsa, Ec, Shared];
    private int _fetches;
    private WebApplication _provider;
    private GuardedServer _server;

    public async ValueTask InitializeAsync()
    {
        _provider = await LoopbackWeb.StartAsync(http =>
        {
            Interlocked.Increment(ref _fetches);
            return _published is null ? Results.StatusCode(500).ExecuteAsync(http) : http.Response.WriteAsync(KeySet());
        });
        _server = await GuardedServer.StartAsync(new()
        {
            Clock = _clock,
            Access = new() { TakesApiKeys = true, Jwt = new(_provider.Urls.Single(), "https://issuer.test", "sostenuto") },
        });
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        await _provider.DisposeAsync();
    }

    private static SigningCredentials NewEc(string id) =>
        new(new ECDsaSecurityKey(ECDsa.Create(ECCurve.NamedCurves.nistP256)) { KeyId = id }, "ES256");

    private string KeySet() => JsonSerializer.Serialize(new
    {
        keys = _published.Select(signer => JsonWebKeyConverter.ConvertFromSecurityKey(signer.Key))
            .Select(j => new { kty = j.Kty, kid = j.Kid, n = j.N, e = j.E, crv = j.Crv, x = j.X, y = j.Y, k = j.K }),
    });

    private string Token(SigningCredentials signer, params (string Claim, object Value)[] changes)
    {
        var claims = new Dictionary<string, object>
        {
            ["sub"] = "ada",
            ["iss"] = "https://issuer.test",
            ["aud"] = "sostenuto",
            ["exp"] = In(minutes: 10),
            ["permissions"] = new object[] { "shop:write", "bank:READ", "malformed", 7 },
        };
        foreach (var (claim, value) in changes) claims[claim] = value;
        var json = JsonSerializer.Serialize(claims.Where(claim => claim.Value is not null).ToDictionary());
        return signer is null ? new JsonWebTokenHandler().CreateToken(json) : new JsonWebTokenHandler().CreateToken(json, signer);
    }

    private long In(double minutes) => _clock.GetUtcNow().AddMinutes(minutes).ToUnixTimeSeconds();

    private async Task<Status> CallAsync(string token)
    {
        using var grpc = new RawGrpc(_server.Address);
        return await grpc.CallAsync("GetSystemInfo", [], options: default(CallOptions).WithCredential(token));
    }

    private async Task AssertAsync(StatusCode code, string token) => Assert.Equal(code, (await CallAsync(token)).StatusCode);

    [ServerFact]
    public async Task Its_permissions_claim_gives_the_roles_beside_api_keys()
    {
        await new ManualWorker(await _server.ConnectAsync(Token(Rsa)), "queue").StartAsync();
        var bank = await _server.ConnectAsync(Token(Ec), "bank");

        Assert.Equal(0, (await bank.CountWorkflowsAsync("")).Count);
        await RefusedAsync(Code.PermissionDenied, "'ada' may not", () => new ManualWorker(bank, "queue").StartAsync());
        Assert.Equal(1, (await (await _server.ConnectAsync(_server.RootKey)).CountWorkflowsAsync("")).Count);
        await AssertAsync(StatusCode.PermissionDenied, Token(Rsa, ("permissions", null)));
    }

    [ServerFact]
    public async Task A_token_that_is_forged_stale_or_for_others_is_refused()
    {
        var (good, greedy) = (Token(Rsa).Split('.'), Token(Rsa, ("permissions", "temporal-system:admin")).Split('.'));
        (string Token, string Cause)[] cases =
        [
            ($"{good[0]}.{greedy[1]}.{good[2]}", "signed"),
            (Token(signer: null), "signed"),
            (Token(Shared), "signed"),
            (Token(NewEc("ec")), "signed"),
            (Token(Rsa, ("exp", In(minutes: -1))), "expired"),
            (Token(Rsa, ("exp", null)), "no exp"),
            (Token(Rsa, ("nbf", In(minutes: 1))), "not yet valid"),
            (Token(Rsa, ("aud", "other")), "audience"),
            (Token(Rsa, ("aud", null)), "audience"),
            (Token(Rsa, ("iss", "https://other.test")), "issuer"),
            (Token(Rsa, ("exp", "soon")), "neither"),
            ("a.b.c", "neither"),
            ("....", "neither"),
        ];
        foreach (var (token, cause) in cases)
        {
            var status = await CallAsync(token);
            Assert.Equal((StatusCode.Unauthenticated, true), (status.StatusCode, status.Detail.Contains(cause)));
        }

        Assert.Equal(1, _fetches);
    }

    [ServerFact]
    public async Task A_token_that_has_passed_still_expires()
    {
        var token = Token(Ec, ("exp", In(minutes: 0.1)));
        await AssertAsync(StatusCode.OK, token);
        _clock.Advance(Seconds(40));
        await AssertAsync(StatusCode.Unauthenticated, token);
    }

    [ServerFact]
    public async Task Keys_are_followed_as_they_rotate_and_outlast_an_outage_of_the_provider()
    {
        var (old, next) = (Token(Ec), NewEc("next"));
        _published = null;
        await AssertAsync(StatusCode.Unavailable, old);

        _published = [Ec];
        _clock.Advance(Seconds(5));
        await AssertAsync(StatusCode.OK, old);

        _published = [Ec, next];
        _clock.Advance(Seconds(5));
        await AssertAsync(StatusCode.OK, Token(next));

        _published = [next];
        _clock.Advance(Seconds(60));
        await AssertAsync(StatusCode.Unauthenticated, old);

        _published = null;
        _clock.Advance(Seconds(60));
        await AssertAsync(StatusCode.OK, Token(next));

        _published = [];
        _clock.Advance(Seconds(60));
        await AssertAsync(StatusCode.Unauthenticated, Token(next));
    }
}
