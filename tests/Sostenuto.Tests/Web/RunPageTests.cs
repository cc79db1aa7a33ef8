using Microsoft.Playwright;
using Temporalio.Api.Command.V1;
using Temporalio.Common;

namespace Sostenuto.Tests.Web;

[SlowTier]
public sealed class RunPageTests : ConsoleTest
{
    private const string Waiting = "#waiting";

    private static Command Child() => new()
    {
        CommandType = CommandType.StartChildWorkflowExecution,
        StartChildWorkflowExecutionCommandAttributes = new()
        {
            WorkflowId = "child",
            WorkflowType = new() { Name = "Invoice" },
            TaskQueue = new() { Name = "children" },
        },
    };

    [ServerFact]
    public async Task It_says_what_a_run_waits_for_and_follows_it_to_its_end_without_a_reload()
    {
        var workflow = await Client.StartWorkflowAsync("Manual", [new { Item = "metronome" }], Options());
        await using var tab = await OpenAsync($"{Workflows}/workflow");
        await tab.ShowsAsync(Waiting, "No worker is polling task queue queue");
        await tab.ShowsAsync("#input", "\"Item\": \"metronome\"");
        await tab["#event-1 summary"].ClickAsync();

        await Service.RespondWorkflowTaskFailedAsync(
            new() { TaskToken = (await Manual.PollAsync()).TaskToken, Failure = new() { Message = "Nondeterminism!" } });
        await tab.ShowsAsync(Waiting, "Its workflow task has failed once");
        await tab.ShowsAsync(Waiting, "Nondeterminism!");

        var activity = ManualWorker.Activity();
        activity.ScheduleActivityTaskCommandAttributes.RetryPolicy =
            new() { InitialInterval = new() { Seconds = 12 }, BackoffCoefficient = 1, MaximumAttempts = 5 };
        await Manual.CompleteAsync(await Manual.PollAsync(), activity, ManualWorker.Timer(TimeSpan.FromHours(2)), Child());
        await Manual.CompleteAsync(await Manual.PollAsync());
        for (var attempt = 1; attempt <= 3; attempt++)
        {
            Clock.Advance(Seconds(attempt == 1 ? 0 : 12));
            await Manual.FailActivityAsync((await Manual.PollActivityAsync()).TaskToken, "BankTimeout");
        }

        await tab.HasAsync(
            $"{Waiting} li > span",
            "Activity Work: attempt 4 of 5 is due in 12 s, after this error.",
            "Child workflow child (Invoice) is running.",
            "Timer 'timer' fires in 1 h 59 min.");
        await tab.ShowsAsync($"{Waiting} .failure", "BankTimeout");
        await tab.HasAsync(".lane .outcome", "Once", "Attempt 4 in 12 s", "Fires in 1 h 59 min", "Running");
        await tab.LookAsync("run");

        Clock.Advance(Seconds(18));
        await tab.ShowsAsync(Waiting, "No worker has polled task queue queue for 18 s");
        await Manual.CompleteActivityAsync((await Manual.PollActivityAsync()).TaskToken);
        var finish = ManualWorker.Finish();
        finish.CompleteWorkflowExecutionCommandAttributes.Result =
            new() { Payloads_ = { Client.Options.DataConverter.PayloadConverter.ToPayload("shipped") } };
        await Manual.CompleteAsync(await Manual.PollAsync(), finish);

        await tab.ShowsAsync("h1 .badge", "Completed");
        await tab.ShowsAsync("#result", "shipped");
        await tab.ShowsAsync("#timeline", "Completed on attempt 4, 42 s");
        await Assertions.Expect(tab["#event-1 dl"]).ToBeVisibleAsync();
        Assert.Equal((await workflow.FetchHistoryAsync()).Events.Count, await tab[".event"].CountAsync());

        // Of the 42 s, the three failed attempts and their pauses are all but the last attempt, which took no time.
        Assert.Equal("100%", await tab["rect.retrying"].GetAttributeAsync("width"));
        await tab.FollowAsync("Invoice");
        await tab.ShowsAsync("h1 bdi", "child");
    }

    [ServerFact]
    public async Task Each_action_waits_for_its_confirmation_and_the_history_downloads_for_a_replayer()
    {
        RunWorker<Collector>();
        var workflow = await Client.StartWorkflowAsync((Collector c) => c.RunAsync(), Options());
        await workflow.EventAsync(EventType.WorkflowTaskCompleted);
        await using var tab = await OpenAsync($"{Workflows}/workflow");

        await tab.FollowAsync("Signal");
        await tab.FillAsync("Signal name", "Add");
        await tab.FillAsync("Input", "tuner");
        await tab.PressAsync("Send the signal");
        await tab.ShowsAsync("[role=alert]", "The input is not JSON");
        await tab.LookAsync("signal");
        await tab.FillAsync("Input", "\"tuner\"");
        await tab.PressAsync("Send the signal");
        await tab.ShowsAsync("main", "The signal has been sent.");
        Assert.Equal(["tuner"], await workflow.QueryAsync(c => c.Items()));

        await tab.FollowAsync("Terminate");
        await tab.LookAsync("terminate");
        await tab.FollowAsync("Go back");
        Assert.Equal(WorkflowExecutionStatus.Running, await workflow.StatusAsync());
        await tab.FollowAsync("Terminate");
        await tab.FillAsync("Reason", "A mistake");
        await tab.PressAsync("Terminate");
        await tab.ShowsAsync("#result", "It was terminated: A mistake");

        await tab["#event-4 summary"].ClickAsync();
        await tab["#event-4 a"].ClickAsync();
        await tab.Page.GetByLabel("Send later signals").UncheckAsync();
        await tab.LookAsync("reset");
        await tab.PressAsync("Reset");
        await tab.ShowsAsync("main", "This is its new run.");
        var current = Client.GetWorkflowHandle<Collector>("workflow");
        Assert.Empty(await current.QueryAsync(c => c.Items()));

        await tab.FollowAsync("Cancel");
        await tab.PressAsync("Cancel");
        await tab.ShowsAsync("h1 .badge", "Canceled");
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.FollowAsync("Download history"));
        var history = WorkflowHistory.FromJson("workflow", await File.ReadAllTextAsync(await download.PathAsync()));
        Assert.Equal((await current.FetchHistoryAsync()).Events, history.Events);
        await Replay.AllAsync([history], WorkflowDefinition.Create<Collector>());
    }

    [ServerFact]
    public async Task An_action_reaches_the_run_that_has_followed_but_not_another_workflow_with_the_id()
    {
        await AllowShortRunsAsync();
        await Manual.StartAsync();
        await using var tab = await OpenAsync($"{Workflows}/workflow");
        await tab.FollowAsync("Terminate");
        var form = tab.Page.Url;
        await Manual.CompleteAsync(
            await Manual.PollAsync(),
            new Command
            {
                CommandType = CommandType.ContinueAsNewWorkflowExecution,
                ContinueAsNewWorkflowExecutionCommandAttributes = new(),
            });
        await tab.PressAsync("Terminate");
        await tab.ShowsAsync("h1 .badge", "Terminated");

        var other = await Manual.StartAsync();
        await tab.Page.GotoAsync(form);
        await tab.PressAsync("Terminate");
        await tab.ShowsAsync("[role=alert]", "another now has its id");
        Assert.Equal(WorkflowExecutionStatus.Running, await other.StatusAsync());
    }

    [ServerFact]
    public async Task It_explains_a_retry_of_the_workflow_and_a_limit_and_keeps_an_error_unfolded()
    {
        var failure = new Temporalio.Api.Failure.V1.Failure { Message = "Declined.", StackTrace = "at Charge()" };
        await Client.StartWorkflowAsync(
            "Manual", [], new("retried", Queue) { RetryPolicy = new() { InitialInterval = Seconds(9) } });
        await Manual.CompleteAsync(
            await Manual.PollAsync(),
            new Command
            {
                CommandType = CommandType.FailWorkflowExecution,
                FailWorkflowExecutionCommandAttributes = new() { Failure = new(failure) { ApplicationFailureInfo = new() } },
            });
        await using var tab = await OpenAsync($"{Workflows}/retried");
        await tab.ShowsAsync(Waiting, "Attempt 2 of the workflow is due in 9 s, after this error.");
        await tab.ShowsAsync(Waiting, "Declined.");

        await Manual.StartWithAsync("limited", ManualWorker.Activity());
        await Service.RespondActivityTaskFailedAsync(new()
        {
            TaskToken = (await Manual.PollActivityAsync()).TaskToken,
            Failure = new(failure) { ApplicationFailureInfo = new() },
        });
        await Service.UpdateTaskQueueConfigAsync(new()
        {
            Namespace = "default",
            TaskQueue = Queue,
            TaskQueueType = TaskQueueType.Activity,
            UpdateFairnessKeyRateLimitDefault = new() { RateLimit = new() { RequestsPerSecond = 0.001f } },
        });
        Clock.Advance(Seconds(8));
        await tab.Page.GotoAsync($"{Workflows}/limited");
        await tab.ShowsAsync(Waiting, "is limited to 0.001/s for each fairness key.");
        await tab[$"{Waiting} summary"].ClickAsync();
        await Manual.PollActivityAsync();
        await tab.ShowsAsync(Waiting, "attempt 2 began just now");
        await Assertions.Expect(tab[$"{Waiting} pre"]).ToBeVisibleAsync();
    }

    [ServerFact]
    public async Task A_history_of_50000_events_is_read_and_shown_a_page_at_a_time()
    {
        await Manual.StartWithAsync(
            "long", [ManualWorker.Timer(TimeSpan.FromDays(3), "first"), .. Enumerable.Repeat(ManualWorker.Marker(), 49_995)]);
        await RestartAsync();

        await using var tab = await OpenAsync($"{Workflows}/long");
        Assert.InRange(Store.HistoryReads, 1, 10);
        await tab.ShowsAsync(Waiting, "Timer 'first' fires in 3 d.");
        await tab.ShowsAsync("#events nav", "49,901 to 50,000, of 50,000");
        Assert.Equal(100, await tab[".event"].CountAsync());
        await tab.LookAsync("long");

        await tab.FollowAsync("Earlier");
        await tab.ShowsAsync("#events nav", "49,801 to 49,900");
        await tab.FillAsync("Go to event", "5");
        await tab.PressAsync("Go");
        await tab.ShowsAsync("#event-5", "Timer started");
    }

    [ServerFact]
    public async Task Users_text_stays_text_and_any_id_has_a_working_link()
    {
        const string Markup = "<img src=x onerror=alert(1)>\"'</title><script>alert(2)</script>";
        string[] ids = ["..", "a/b", "a%2Fb", "~~YQ", "a?b#c\\d", "two\nlines", "注文 🎹"];
        foreach (var id in ids) await Manual.StartAsync(id);
        var hostile = await Client.StartWorkflowAsync(
            Markup, [Markup], new(Markup, Markup) { Memo = new Dictionary<string, object> { [Markup] = Markup } });
        await hostile.SignalAsync(Markup, [Markup]);
        await hostile.TerminateAsync(Markup);

        await using var tab = await OpenAsync(Workflows);
        var links = await tab["tbody a"].EvaluateAllAsync<string[]>("links => links.map(link => link.href)");
        var opened = new List<string>();
        foreach (var link in links)
        {
            await tab.Page.GotoAsync(link);
            opened.Add(await tab["h1 bdi"].TextContentAsync());
        }

        Assert.Equal(ids.Append(Markup).Order(), opened.Order());
        await tab.ShowsAsync("#timeline", Markup);
        await tab.ShowsAsync("#result", Markup);
        await tab.ShowsAsync("#facts", "\"<img src=x");
        Assert.Equal(0, await tab["main img, main script"].CountAsync());
        await tab.LookAsync("hostile");
    }
}
