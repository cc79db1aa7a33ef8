using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Sostenuto.Tests.Web;

/// <summary>A page. A script's error, a breach of the content policy or a request to another host fails the test.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = new();

    public Tab(IPage page, string baseUrl)
    {
        Page = page;
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Dialog += (_, dialog) => _faults.Enqueue($"A script has run: {dialog.Message}");
        page.Console += (_, message) =>
        {
            if (message.Type == "error" && !message.Text.StartsWith("Failed to load", StringComparison.Ordinal))
            {
                _faults.Enqueue(message.Text);
            }
        };
        page.Request += (_, request) =>
        {
            if (!request.Url.StartsWith(baseUrl, StringComparison.Ordinal)) _faults.Enqueue($"It asked for {request.Url}");
        };
    }

    public IPage Page { get; }

    public ILocator this[string selector] => Page.Locator(selector);

    public Task ShowsAsync(string selector, string text) => Assertions.Expect(this[selector]).ToContainTextAsync(text);

    public Task HasAsync(string selector, params string[] texts) => Assertions.Expect(this[selector]).ToHaveTextAsync(texts);

    public Task FollowAsync(string link) => Page.GetByRole(AriaRole.Link, new() { Name = link, Exact = true }).First.ClickAsync();

    public Task PressAsync(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    public Task FillAsync(string label, string text) => Page.GetByLabel(label).FillAsync(text);

    /// <summary>The page must fit a narrow screen. Leaves pictures of it if SOSTENUTO_SCREENSHOTS names a folder.</summary>
    public async Task LookAsync(string name)
    {
        await Page.WaitForLoadStateAsync();
        foreach (var width in (int[])[375, 1280])
        {
            await Page.SetViewportSizeAsync(width, 600);
            Assert.Equal(width, await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
            if (Environment.GetEnvironmentVariable("SOSTENUTO_SCREENSHOTS") is not [_, ..] folder) continue;
            await Page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}-{width}.png"), FullPage = true });
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Page.Context.CloseAsync();
        Assert.Empty(_faults);
    }
}
