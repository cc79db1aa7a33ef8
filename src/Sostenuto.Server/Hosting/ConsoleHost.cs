using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Sostenuto.Web.Serving;

namespace Sostenuto.Server.Hosting;

internal sealed record ConsolePlan(IPEndPoint Endpoint)
{
    public const string PathForm = "must begin with a slash, and have only letters, digits, hyphens, underscores and slashes";

    /// <summary>A port that nobody has asked for must not keep the server from starting.</summary>
    public bool MayTakeAnotherPort { get; init; }

    /// <summary>Empty, or what every path begins with, such as <c>/console</c>.</summary>
    public string PublicPath { get; init; } = "";

    /// <summary>The names by which browsers may ask for it, besides localhost and IP addresses.</summary>
    public IReadOnlyList<string> Hosts { get; init; } = [];

    /// <summary>The text as a <see cref="PublicPath"/>, or null if it will not do.</summary>
    public static string? PathOf(string text) =>
        text is ['/', ..] && !text.Contains("//") && text.All(c => char.IsAsciiLetterOrDigit(c) || c is '/' or '-' or '_')
            ? text.TrimEnd('/')
            : null;
}

internal static class ConsoleHost
{
    public static WebApplication Build(Port port, ConsolePlan plan, ConsoleBackend backend)
    {
        var app = port.Build(HttpProtocols.Http1, builder => builder.Services.AddRoutingCore());
        new WebConsole(() => backend, http => HostCheck.Objection(http, plan.Hosts)).Map(app, plan.PublicPath);
        if (plan.PublicPath is not "")
        {
            app.MapGet("/", http =>
            {
                http.Response.Redirect($"{plan.PublicPath}/");
                return Task.CompletedTask;
            });
        }

        return app;
    }
}
