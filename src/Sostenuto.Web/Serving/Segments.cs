using System.Buffers.Text;
using System.Text;
using Microsoft.AspNetCore.Http.Features;

namespace Sostenuto.Web.Serving;

/// <summary>Users' names as parts of a path. Those that a browser or the web server would alter go as <c>~~BASE64</c>.</summary>
internal static class Segments
{
    private const string Encoded = "~~";

    public static string Escape(string name) =>
        name is "." or ".." || name.StartsWith(Encoded, StringComparison.Ordinal) || name.Any(char.IsControl)
            ? Encoded + Base64Url.EncodeToString(Encoding.UTF8.GetBytes(name))
            : Uri.EscapeDataString(name);

    /// <summary>
    /// Reads the last <paramref name="count"/> from the request as it was sent. In the decoded path, an escaped slash looks
    /// like an escaped <c>%2F</c>.
    /// </summary>
    public static string[] Read(HttpContext http, int count)
    {
        var target = http.Features.Get<IHttpRequestFeature>()?.RawTarget is [_, ..] raw ? raw : $"{http.Request.Path}";
        return [.. target.Split('?')[0].Split('/', StringSplitOptions.RemoveEmptyEntries).TakeLast(count).Select(Unescape)];
    }

    private static string Unescape(string segment) =>
        segment.StartsWith(Encoded, StringComparison.Ordinal) && Base64Url.IsValid(segment.AsSpan(Encoded.Length))
            ? Encoding.UTF8.GetString(Base64Url.DecodeFromChars(segment.AsSpan(Encoded.Length)))
            : Uri.UnescapeDataString(segment);
}
