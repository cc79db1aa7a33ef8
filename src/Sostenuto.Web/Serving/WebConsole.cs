using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;
using Sostenuto.Web.Parts;
using Sostenuto.Web.SigningIn;

namespace Sostenuto.Web.Serving;

/// <summary>What every request to the console goes through before it reaches a page.</summary>
internal sealed partial class WebConsole(Func<ConsoleBackend> backend, Func<HttpContext, string?> objectionToHost)
{
    private const string ContentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        + "connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

    // Room for the largest payload that a signal can usually have, once a form has escaped it.
    private const int MostFormBytes = 8 * 1024 * 1024;
    private const int MostStrangersFormBytes = 64 * 1024;

    public IEndpointConventionBuilder Map(IEndpointRouteBuilder endpoints, string prefix) =>
        endpoints.MapMethods($"{prefix}/{{**page}}", [HttpMethods.Get, HttpMethods.Head, HttpMethods.Post], HandleAsync);

    private static async Task ServeAsync(Visit visit, string[] path)
    {
        var isPost = HttpMethods.IsPost(visit.Http.Request.Method);
        if (!isPost && path is ["assets", var name])
        {
            await AssetFiles.SendAsync(visit.Http.Response, name);
            return;
        }

        var isOpen = path is ["login" or "logout"];
        if (!isOpen) await SignIn.IdentifyAsync(visit);
        if (isPost) await ReadFormAsync(visit, isOpen ? MostStrangersFormBytes : MostFormBytes);
        await (isPost ? Routes.PostAsync(visit, path) : Routes.GetAsync(visit, path));
    }

    private static async Task ReadFormAsync(Visit visit, int mostBytes)
    {
        var request = visit.Http.Request;
        if (request.ContentType?.StartsWith("application/x-www-form-urlencoded", StringComparison.OrdinalIgnoreCase) != true
            || !(request.ContentLength <= mostBytes))
        {
            throw RefusalException.Invalid($"The request must be a form of at most {Words.Bytes(mostBytes)}.");
        }

        try
        {
            var form = await request.ReadFormAsync(new FormOptions { ValueLengthLimit = mostBytes });
            visit.AntiForgery.Check(form);
            visit.Form = form;
        }
        catch (Exception malformed) when (malformed is InvalidDataException or BadHttpRequestException)
        {
            throw RefusalException.Invalid($"The form cannot be read: {malformed.Message}");
        }
    }

    private static Task FailAsync(Visit visit, RefusalException refusal)
    {
        var response = visit.Http.Response;
        if (response.HasStarted)
        {
            // Half of a download must not pass for all of it.
            visit.Http.Abort();
            return Task.CompletedTask;
        }

        response.Headers.ContentDisposition = default;
        response.StatusCode = Statuses.Of(refusal.Code);
        return refusal.Code == RefusalCode.Unauthenticated
            ? SignIn.AskAsync(visit, refusal)
            : visit.ShowAsync<ErrorPage>(("Message", refusal.Message));
    }

    [LoggerMessage(LogLevel.Error, "A page of the web console failed.")]
    private static partial void LogFault(ILogger logger, Exception failure);

    private async Task HandleAsync(HttpContext http)
    {
        var headers = http.Response.Headers;
        (headers.ContentSecurityPolicy, headers.CacheControl) = (ContentPolicy, "no-store");
        (headers.XContentTypeOptions, headers.XFrameOptions, headers["Referrer-Policy"]) = ("nosniff", "DENY", "same-origin");
        if (objectionToHost(http) is { } objection)
        {
            await Results.Text($"{objection}\n", "text/plain", statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(http);
            return;
        }

        // What comes before the page may have grown by the application's own base path, or by a group of routes.
        var depth = $"{http.Request.RouteValues["page"]}".Split('/', StringSplitOptions.RemoveEmptyEntries).Length;
        var lead = $"{http.Request.PathBase + http.Request.Path}".Split('/', StringSplitOptions.RemoveEmptyEntries)[..^depth];
        var visit = new Visit(http, backend(), string.Concat(lead.Select(segment => $"/{segment}")));
        try
        {
            await ServeAsync(visit, Segments.Read(http, depth));
        }
        catch (RefusalException refusal)
        {
            await FailAsync(visit, refusal);
        }
        catch (Exception failure) when (!http.RequestAborted.IsCancellationRequested)
        {
            LogFault(visit.Backend.Logger, failure);
            await FailAsync(visit, new(RefusalCode.Internal, "The page failed inside the server. Its log has the cause."));
        }
    }
}
