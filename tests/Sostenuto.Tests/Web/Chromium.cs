using Microsoft.Playwright;
using Sostenuto.Tests.Web;

[assembly: AssemblyFixture(typeof(Chromium))]

namespace Sostenuto.Tests.Web;

/// <summary>One browser for all tests, started when the first needs it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private static readonly string Program = Programs.Find("chromium");
    private static readonly Lazy<Task<(IPlaywright Driver, IBrowser Browser)>> Shared = new(() => Task.Run(LaunchAsync));

    /// <summary>Skips the test if Chromium is not installed.</summary>
    internal static async Task<Tab> OpenAsync(string baseUrl, BrowserNewContextOptions options = null)
    {
        Assert.SkipWhen(Program is null, "Chromium is not installed: there is no 'chromium' on the PATH.");
        (options ??= new()).BaseURL = baseUrl;
        var context = await (await Shared.Value).Browser.NewContextAsync(options);
        context.SetDefaultTimeout(ServerFactAttribute.HangMilliseconds / 2);
        return new(await context.NewPageAsync(), baseUrl);
    }

    public async ValueTask DisposeAsync()
    {
        if (!Shared.IsValueCreated) return;
        var (driver, browser) = await Shared.Value;
        await browser.CloseAsync();
        driver.Dispose();
    }

    private static async Task<(IPlaywright, IBrowser)> LaunchAsync()
    {
        Assertions.SetDefaultExpectTimeout(ServerFactAttribute.HangMilliseconds / 4);
        var driver = await Playwright.CreateAsync();

        // No name is looked up, so the browser's own services reach nothing.
        string[] arguments = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
        return (driver, await driver.Chromium.LaunchAsync(new() { ExecutablePath = Program, Args = arguments }));
    }
}
