using System.Buffers.Text;
using System.Globalization;
using Google.Protobuf;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;
using Sostenuto.Engine.Access;

namespace Sostenuto.Web.Serving;

/// <summary>One request: who makes it, what it says, and the ways to answer it.</summary>
internal sealed class Visit(HttpContext http, ConsoleBackend backend, string prefix) : IServiceProvider
{
    private static readonly Principal Stranger = new("", []);

    public HttpContext Http => http;

    public ConsoleBackend Backend => backend;

    public Principal User { get; set; } = Stranger;

    public IApi Api => backend.ApiFor(User, http.RequestAborted);

    public long Now { get; } = Micros.Of(backend.Clock.GetUtcNow());

    public Links Links { get; set; } = new(prefix, "default");

    public string Namespace => Links.Namespace;

    public Cookies Cookies { get; } = new(http, prefix);

    public AntiForgery AntiForgery => field ??= new(http, Cookies);

    /// <summary>Empty unless a form has been posted, and has passed the check for forgery.</summary>
    public IFormCollection Form { get; set; } = FormCollection.Empty;

    /// <summary>Whom history names for what is done here.</summary>
    public string Identity => User.Name is "" ? "web console" : $"{Excerpt.Cut(User.Name, 200)} (web console)";

    public bool MayWrite => User.May(Rights.Write, Namespace);

    public ByteString PageToken => Base64Url.IsValid(Query("page"))
        ? ByteString.CopyFrom(Base64Url.DecodeFromChars(Query("page")))
        : throw RefusalException.Invalid("The link to this page is broken. Go back to the first.");

    /// <summary>When something ended, or now if it has not.</summary>
    public long Until(Google.Protobuf.WellKnownTypes.Timestamp? end) => end is null ? Now : Micros.Of(end);

    public string Query(string name) => $"{http.Request.Query[name]}";

    /// <summary>Null if it is not given.</summary>
    public long? Number(string name) => Query(name).Trim() switch
    {
        "" => null,
        var text when long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) => number,
        _ => throw RefusalException.Invalid($"'{name}' must be a whole number."),
    };

    public async Task ShowAsync<TPage>(params (string Name, object? Value)[] parameters) where TPage : IComponent
    {
        await using var renderer = new HtmlRenderer(this, NullLoggerFactory.Instance);
        var html = await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<TPage>(ParameterView.FromDictionary(parameters.ToDictionary()))).ToHtmlString());
        http.Response.ContentType = "text/html; charset=utf-8";
        await http.Response.WriteAsync(html);
    }

    public Task GoToAsync(string link)
    {
        (http.Response.StatusCode, http.Response.Headers.Location) = (StatusCodes.Status303SeeOther, link);
        return Task.CompletedTask;
    }

    /// <summary>Carries out a posted form and goes on to the link that results. If it is refused, the form says why.</summary>
    public async Task SubmitAsync<TForm>(Func<Task<string>> act, params (string Name, object? Value)[] parameters)
        where TForm : IComponent
    {
        try
        {
            await GoToAsync(await act());
        }
        catch (RefusalException refusal)
        {
            http.Response.StatusCode = Statuses.Of(refusal.Code);
            await ShowAsync<TForm>([.. parameters, ("Error", refusal.Message)]);
        }
    }

    /// <summary>This is all that a component can have injected.</summary>
    public object? GetService(Type serviceType) => serviceType == typeof(Visit) ? this : null;
}
