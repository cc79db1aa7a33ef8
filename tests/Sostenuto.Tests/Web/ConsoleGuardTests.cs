using System.Net;
using System.Text.RegularExpressions;

namespace Sostenuto.Tests.Web;

/// <summary>Requests that the console's own pages would never make.</summary>
public sealed class ConsoleGuardTests : ConsoleTest
{
    private static HttpClient NewClient() => new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false });

    private static async Task<int> StatusAsync(HttpClient http, string url, string token, params (string, string)[] headers)
    {
        using var request = new HttpRequestMessage(token is null ? HttpMethod.Get : HttpMethod.Post, url);
        if (token is not null) request.Content = new FormUrlEncodedContent([new("antiforgery", token)]);
        foreach (var (name, value) in headers) request.Headers.Add(name, value);
        return (int)(await http.SendAsync(request)).StatusCode;
    }

    [ServerFact]
    public async Task A_form_needs_its_token_its_cookie_and_its_own_origin()
    {
        var workflow = await Manual.StartAsync();
        var url = $"{Url}{Workflows}/workflow/{workflow.ResultRunId}/terminate";
        using var http = NewClient();
        using var withoutCookie = NewClient();
        var token = Regex.Match(await http.GetStringAsync(url), "name=\"antiforgery\" value=\"(\\w+)").Groups[1].Value;

        Assert.Equal(403, await StatusAsync(http, url, ""));
        Assert.Equal(403, await StatusAsync(http, url, new string('0', token.Length)));
        Assert.Equal(403, await StatusAsync(withoutCookie, url, token));
        Assert.Equal(403, await StatusAsync(withoutCookie, url, ""));
        Assert.Equal(403, await StatusAsync(http, url, token, ("Sec-Fetch-Site", "same-site")));
        Assert.Equal(403, await StatusAsync(http, url, token, ("Origin", "http://127.0.0.1:1")));
        Assert.Equal(HttpStatusCode.BadRequest, (await http.PostAsync(url, new StringContent("{}"))).StatusCode);
        Assert.Equal(WorkflowExecutionStatus.Running, await workflow.StatusAsync());

        Assert.Equal(303, await StatusAsync(http, url, token, ("Origin", Url)));
        Assert.Equal(WorkflowExecutionStatus.Terminated, await workflow.StatusAsync());
    }

    [ServerFact]
    public async Task It_answers_only_to_its_own_names_and_forbids_inline_scripts_and_frames()
    {
        using var http = NewClient();
        (string Host, int Status)[] cases =
            [("localhost:1", 200), ("[::1]", 200), ("CONSOLE.test", 200), ("other.test", 403), ("localhost.other.test", 403)];
        foreach (var (host, status) in cases) Assert.Equal(status, await StatusAsync(http, $"{Url}/nodes", null, ("Host", host)));

        var policy = (await http.GetAsync($"{Url}/missing")).Headers.GetValues("Content-Security-Policy").Single();
        Assert.Matches("default-src 'none'; script-src 'self';.*frame-ancestors 'none'", policy);
        Assert.DoesNotContain("unsafe", policy);
    }

    [ServerFact]
    public async Task A_broken_link_gets_its_cause_and_no_fault()
    {
        var run = $"{Workflows}/workflow/{(await Manual.StartAsync()).ResultRunId}";
        using var http = NewClient();
        (string Path, int Status)[] cases =
        [
            ($"{Workflows}?page=%25", 400), ($"{Workflows}?page=AAAA", 400), ($"{Workflows}?status=Odd", 200),
            ($"{Workflows}/workflow/not-a-run/history", 400), ($"{run}/history?to=x", 400), ($"{run}/history?to=0", 200),
            ($"{run}/history?to=999", 200), ($"{run}/reset?event=999", 200), ($"{run}/explode", 404), ("/assets/secret.txt", 404),
            ("/namespaces/missing/workflows", 404), ("/namespaces/default/schedules/missing", 404),
            ($"{Workflows}/missing/{Guid.NewGuid()}/history.json", 404), ("/namespaces/default/retries?hours=0", 200),
        ];
        foreach (var (path, status) in cases) Assert.Equal((path, status), (path, await StatusAsync(http, Url + path, null)));
    }
}
