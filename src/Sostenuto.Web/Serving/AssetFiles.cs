using System.Security.Cryptography;

namespace Sostenuto.Web.Serving;

/// <summary>The style, script and icon, from within the assembly. Their links change when they do.</summary>
internal static class AssetFiles
{
    private static readonly Dictionary<string, Asset> ByName = new()
    {
        ["console.css"] = new("text/css; charset=utf-8", Read("theme.css", "frame.css", "parts.css", "run.css")),
        ["console.js"] = new("text/javascript; charset=utf-8", Read("theme.js", "live.js")),
        ["icon.svg"] = new("image/svg+xml", Read("icon.svg")),
    };

    public static string Link(Links links, string name) => Links.With(links.Of("assets", name), ("v", ByName[name].Version));

    public static async Task SendAsync(HttpResponse response, string name)
    {
        var asset = ByName.GetValueOrDefault(name) ?? throw Routes.NoSuchPage();
        (response.ContentType, response.Headers.CacheControl) = (asset.Type, "max-age=31536000, immutable");
        await response.Body.WriteAsync(asset.Bytes);
    }

    private static byte[] Read(params string[] files)
    {
        using var joined = new MemoryStream();
        foreach (var file in files)
        {
            using var part = typeof(AssetFiles).Assembly.GetManifestResourceStream(file) ?? throw new FileNotFoundException(file);
            part.CopyTo(joined);
        }

        return joined.ToArray();
    }

    private sealed record Asset(string Type, byte[] Bytes)
    {
        public string Version { get; } = Convert.ToHexStringLower(SHA256.HashData(Bytes), 0, 6);
    }
}
