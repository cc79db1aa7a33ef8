using System.Security.Cryptography;
using System.Text;

namespace Sostenuto.Web.Serving;

/// <summary>
/// Each form repeats a cookie that other sites cannot read. ASP.NET Core's own tokens would need keys that every node shares,
/// and services that an embedding application may lack.
/// </summary>
internal sealed class AntiForgery(HttpContext http, Cookies cookies)
{
    public const string Field = "antiforgery";

    private const int Length = 32;

    public string Token => field ??= Stored ?? Issue();

    private string? Stored => cookies.Get(Field) is { Length: Length } token ? token : null;

    public void Check(IFormCollection form)
    {
        var isRepeated = Stored is { } token
            && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(token), Encoding.UTF8.GetBytes($"{form[Field]}"));
        if (!isRepeated || !IsFromOwnPage())
        {
            throw new RefusalException(
                RefusalCode.PermissionDenied, "The form did not come from this console. Open it again, with cookies allowed.");
        }
    }

    // A page on another port of this host can plant the cookie, so the browser is asked too.
    private bool IsFromOwnPage() => ($"{http.Request.Headers["Sec-Fetch-Site"]}", $"{http.Request.Headers.Origin}") switch
    {
        ([_, ..] site, _) => site == "same-origin",
        (_, [_, ..] origin) => origin.EndsWith($"://{http.Request.Host}", StringComparison.OrdinalIgnoreCase),
        _ => true,
    };

    private string Issue()
    {
        var token = RandomNumberGenerator.GetHexString(Length);
        cookies.Set(Field, token);
        return token;
    }
}
