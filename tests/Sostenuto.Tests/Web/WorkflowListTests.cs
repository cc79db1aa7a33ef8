using Microsoft.Playwright;

namespace Sostenuto.Tests.Web;

[SlowTier]
public sealed class WorkflowListTests : ConsoleTest
{
    [ServerFact]
    public async Task It_begins_with_help_and_then_counts_filters_and_pages()
    {
        await using var tab = await OpenAsync("/");
        await tab.ShowsAsync(".empty", "sostenuto workflow start");
        await tab.LookAsync("workflows-empty");

        await (await Manual.StartAsync("refund")).TerminateAsync();
        await tab.ShowsAsync("tbody", "refund");
        for (var number = 0; number < 51; number++) await Manual.StartAsync($"order-{number:00}");
        await tab.Page.ReloadAsync();
        await tab.HasAsync(".chips a", "All 52", "Running 51", "Terminated 1");
        await tab.FollowAsync("Running 51");
        await tab.FollowAsync("Next page");
        await Assertions.Expect(tab["tbody tr"]).ToHaveCountAsync(1);

        await tab.FillAsync("Filter", "WorkflowId = 'refund' OR WorkflowId > 'order-48' ORDER BY WorkflowId DESC");
        await tab.PressAsync("Filter");
        await tab.HasAsync("tbody a", "order-50", "order-49");
        await tab.HasAsync(".chips a", "All 3", "Running 2", "Terminated 1");
        await tab.LookAsync("workflows");

        await tab.FillAsync("Filter", "Colour = 'red'");
        await tab.PressAsync("Filter");
        await tab.ShowsAsync("[role=alert]", "'Colour' is not a valid search attribute");
    }

    [ServerFact]
    public async Task A_run_is_found_and_terminated_by_keyboard_alone()
    {
        await Manual.StartAsync("other");
        var workflow = await Manual.StartAsync("order-7");
        await using var tab = await OpenAsync(Workflows);
        var keyboard = tab.Page.Keyboard;

        await keyboard.TypeAsync("/ord\n");
        await tab.HasAsync("tbody a", "order-7");
        await EnterAsync("order-7");
        await tab.ShowsAsync("h1", "order-7");
        await EnterAsync("Skip to the content");
        await EnterAsync("Terminate");
        await Assertions.Expect(tab["#reason"]).ToBeFocusedAsync();
        await keyboard.TypeAsync("By keyboard\n");

        await tab.ShowsAsync("#result", "By keyboard");
        Assert.Equal(WorkflowExecutionStatus.Terminated, await workflow.StatusAsync());

        async Task EnterAsync(string text)
        {
            await tab.Page.WaitForLoadStateAsync();
            for (var presses = 0; await tab.Page.EvaluateAsync<string>("document.activeElement.textContent") != text; presses++)
            {
                Assert.InRange(presses, 0, 30);
                await keyboard.PressAsync("Tab");
            }

            await keyboard.PressAsync("Enter");
        }
    }

    [ServerFact]
    public async Task The_theme_and_the_times_follow_the_browser_and_a_chosen_theme_is_kept()
    {
        await Manual.StartAsync();
        await using var tab = await Chromium.OpenAsync(Url, new() { ColorScheme = ColorScheme.Dark, TimezoneId = "Asia/Tokyo" });
        await tab.Page.GotoAsync(Workflows);
        await tab.ShowsAsync("time", $"{Clock.GetUtcNow().AddHours(9):yyyy-MM-dd HH':'mm':'ss}");
        Assert.InRange(await BrightnessAsync(), 0, 50);
        await tab.LookAsync("workflows-dark");

        await tab.PressAsync("Theme: auto");
        await tab.Page.ReloadAsync();
        Assert.InRange(await BrightnessAsync(), 200, 255);

        Task<int> BrightnessAsync() =>
            tab.Page.EvaluateAsync<int>(@"Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0])");
    }
}
