using Microsoft.AspNetCore.Authentication.Cookies;

namespace Sostenuto.Web.Serving;

/// <summary>The console keeps nothing of a browser, so any node of a cluster can serve any of its requests.</summary>
internal sealed class Cookies(HttpContext http, string prefix)
{
    public const string Credential = "credential";

    // A JWT can be longer than one cookie.
    private static readonly ChunkingCookieManager Jar = new();

    private CookieOptions Options =>
        new() { HttpOnly = true, SameSite = SameSiteMode.Lax, Secure = IsSecure, Path = $"{prefix}/", IsEssential = true };

    // Behind a proxy that ends TLS, only the browser's word shows it.
    private bool IsSecure =>
        http.Request.IsHttps || $"{http.Request.Headers.Origin}".StartsWith("https://", StringComparison.Ordinal);

    public string? Get(string purpose) => Jar.GetRequestCookie(http, Name(purpose));

    public void Set(string purpose, string value) => Jar.AppendResponseCookie(http, Name(purpose), value, Options);

    public void Delete(string purpose) => Jar.DeleteCookie(http, Name(purpose), Options);

    // Browsers share cookies among the ports of a host, where the consoles of two clusters would sign each other out.
    private string Name(string purpose) => $"sostenuto-{purpose}{http.Request.Host.Port}";
}
