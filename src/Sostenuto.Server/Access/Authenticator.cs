using Sostenuto.Core.Requests;
using Sostenuto.Engine.Access;

namespace Sostenuto.Server.Access;

/// <summary>Finds out who calls. Either way of knowing is null if it is off, and with both off anyone may do anything.</summary>
internal sealed class Authenticator(ApiKeys? keys, JwtReader? tokens)
{
    private const string Scheme = "Bearer ";

    public static RefusalException Refusal(string cause) => new(RefusalCode.Unauthenticated, cause);

    /// <summary>Takes the value of an <c>authorization</c> header.</summary>
    /// <exception cref="RefusalException">The caller is not known.</exception>
    public async ValueTask<Principal> IdentifyAsync(string? authorization)
    {
        if (keys is null && tokens is null) return Principal.Anyone;
        if (authorization?.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) != true)
        {
            var wanted = keys is null ? "a JWT" : tokens is null ? "an API key" : "an API key or a JWT";
            throw Refusal($"This server needs {wanted}, as the client's API key or in the header 'authorization: Bearer'.");
        }

        var credential = authorization[Scheme.Length..].Trim();
        if (tokens is not null && !credential.StartsWith(ApiKeys.Prefix, StringComparison.Ordinal))
        {
            return await tokens.ReadAsync(credential);
        }

        return keys is null
            ? throw Refusal("This server takes JWTs, and no API keys.")
            : keys.Find(credential) ?? throw Refusal("The API key is unknown, has expired, or has been revoked.");
    }
}
