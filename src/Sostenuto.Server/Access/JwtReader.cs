using BitFaster.Caching.Lru;
using Microsoft.Extensions.Logging;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Sostenuto.Core.Requests;
using Sostenuto.Engine.Access;

namespace Sostenuto.Server.Access;

/// <summary>Checks a JWT, and reads Temporal's <c>permissions</c> claim.</summary>
internal sealed class JwtReader(JwtPlan plan, TimeProvider clock, ILogger logger) : IDisposable
{
    private static readonly TimeSpan ClockSkew = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(30);

    // No HMAC, for which a public key could be passed off as the secret.
    private static readonly string[] Algorithms =
        ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"];

    private readonly JsonWebTokenHandler _handler = new();
    private readonly SigningKeys _keys = new(plan.KeySet, clock, logger);

    // A worker sends one token with every call, and checking it costs more than many a call.
    private readonly ConcurrentLru<string, (Principal Principal, DateTime Until)> _passed = new(1_000);

    /// <exception cref="RefusalException">The token does not pass.</exception>
    public async ValueTask<Principal> ReadAsync(string text)
    {
        var now = clock.GetUtcNow().UtcDateTime;
        if (_passed.TryGet(text, out var passed) && now < passed.Until) return passed.Principal;

        var token = Parse(text);
        if (await _keys.GetAsync(token.Kid) is not { } keys)
        {
            throw new RefusalException(RefusalCode.Unavailable, "The server cannot fetch its JWKS. Its log has the cause.");
        }

        var result = await _handler.ValidateTokenAsync(token, Checks(keys, now));
        if (!result.IsValid) throw Authenticator.Refusal($"The token is refused: {Explain(result.Exception)}.");
        var principal = new Principal(
            token.Subject, token.Claims.Where(claim => claim.Type == "permissions").Select(claim => claim.Value));
        _passed.AddOrUpdate(text, (principal, token.ValidTo < now + Memory ? token.ValidTo : now + Memory));
        return principal;
    }

    public void Dispose() => _keys.Dispose();

    private static JsonWebToken Parse(string text)
    {
        try
        {
            return new(text);
        }
        catch (Exception failure) when (failure is ArgumentException or FormatException or System.Text.Json.JsonException)
        {
            throw Authenticator.Refusal("The credential is neither an API key nor a JWT.");
        }
    }

    // The library's own messages tell a stranger how the server is set up.
    private static string Explain(Exception failure) => failure switch
    {
        SecurityTokenInvalidLifetimeException => "it has expired, is not yet valid, or has no exp claim",
        SecurityTokenInvalidAudienceException => "it is for another audience",
        SecurityTokenInvalidIssuerException => "it is from another issuer",
        _ => "no key of the JWKS has signed it",
    };

    private TokenValidationParameters Checks(IList<SecurityKey> keys, DateTime now) => new()
    {
        IssuerSigningKeys = keys,
        ValidAlgorithms = Algorithms,
        ValidateIssuer = plan.Issuer is not null,
        ValidIssuer = plan.Issuer,
        ValidateAudience = plan.Audience is not null,
        ValidAudience = plan.Audience,
        LifetimeValidator = (notBefore, expires, _, _) => expires > now - ClockSkew && !(notBefore > now + ClockSkew),
    };
}
