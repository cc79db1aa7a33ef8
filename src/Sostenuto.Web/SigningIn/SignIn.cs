using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Http.Features;
using Sostenuto.Web.Serving;

namespace Sostenuto.Web.SigningIn;

/// <summary>A browser keeps its credential in a cookie. Each request is checked anew, so a revoked key ends at once.</summary>
internal static class SignIn
{
    /// <summary>The header is for scripts, and for a proxy that has signed the user in.</summary>
    public static async Task IdentifyAsync(Visit visit) => visit.User = await visit.Backend.IdentifyAsync(Authorization(visit));

    /// <summary>Shows the form in place of the page that was asked for, to which it then leads.</summary>
    public static Task AskAsync(Visit visit, RefusalException refusal)
    {
        var request = visit.Http.Request;
        visit.Http.Response.Headers.WWWAuthenticate = "Bearer";
        var asked = visit.Http.Features.Get<IHttpRequestFeature>()?.RawTarget;
        return visit.ShowAsync<SignInPage>(
            ("Error", Authorization(visit) is null ? null : refusal.Message),
            ("Next", asked ?? request.GetEncodedPathAndQuery()));
    }

    public static Task SubmitAsync(Visit visit)
    {
        var (credential, next) = ($"{visit.Form["credential"]}".Trim(), $"{visit.Form["next"]}");
        return visit.SubmitAsync<SignInPage>(
            async () =>
            {
                await visit.Backend.IdentifyAsync($"Bearer {credential}");
                visit.Cookies.Set(Cookies.Credential, credential);
                return IsOwn(visit, next) ? next : visit.Links.Home;
            },
            ("Next", next));
    }

    public static Task LeaveAsync(Visit visit)
    {
        visit.Cookies.Delete(Cookies.Credential);
        return visit.GoToAsync(visit.Links.Home);
    }

    private static string? Authorization(Visit visit) =>
        $"{visit.Http.Request.Headers.Authorization}" is var header && header.StartsWith("Bearer ", StringComparison.Ordinal)
            ? header
            : visit.Cookies.Get(Cookies.Credential) is { } credential ? $"Bearer {credential}" : null;

    // To a browser, two slashes of either kind begin the name of another host.
    private static bool IsOwn(Visit visit, string link) =>
        link.StartsWith(visit.Links.Home, StringComparison.Ordinal) && link is not [_, '/' or '\\', ..]
        && link.All(c => c is > ' ' and <= '~');
}
