using Temporalio.Api.History.V1;

namespace Sostenuto.Tests.Workflows;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class HistoryTests : ServerTest
{
    private static readonly Temporalio.Api.Common.V1.WorkflowExecution Execution = new() { WorkflowId = "workflow" };

    private static GetWorkflowExecutionHistoryRequest Request => new() { Namespace = "default", Execution = Execution };

    private Task<WorkflowHandle> WithMarkersAsync(int count) =>
        Manual.StartWithAsync("workflow", [.. Enumerable.Repeat(ManualWorker.Marker(), count)]);

    private async Task<List<List<HistoryEvent>>> PagesAsync(int pageSize, ByteString token = null)
    {
        var pages = new List<List<HistoryEvent>>();
        do
        {
            var page = await Service.GetWorkflowExecutionHistoryAsync(new(Request)
            {
                MaximumPageSize = pageSize,
                NextPageToken = token ?? ByteString.Empty,
            });
            pages.Add([.. page.History.Events]);
            token = page.NextPageToken;
        }
        while (!token.IsEmpty);
        return pages;
    }

    [ServerTheory]
    [InlineData(7, 7)]
    [InlineData(0, 256)]
    [InlineData(5_000, 256)]
    public async Task Pages_cover_the_history_exactly_forwards_and_backwards(int asked, int pageSize)
    {
        await WithMarkersAsync(596);
        var forwards = await PagesAsync(asked);
        Assert.Equal(
            Enumerable.Range(1, 600).Chunk(pageSize),
            forwards.Select(page => page.Select(e => (int)e.EventId).ToArray()));

        var backwards = new List<HistoryEvent>();
        var request = new GetWorkflowExecutionHistoryReverseRequest
        {
            Namespace = "default",
            Execution = Execution,
            MaximumPageSize = asked,
        };
        do
        {
            var page = await Service.GetWorkflowExecutionHistoryReverseAsync(request);
            backwards.AddRange(page.History.Events);
            request.NextPageToken = page.NextPageToken;
        }
        while (!request.NextPageToken.IsEmpty);
        Assert.Equal(forwards.SelectMany(page => page).Reverse(), backwards);
    }

    [ServerFact]
    public async Task Large_events_make_short_pages()
    {
        var workflow = await Manual.StartAsync();
        for (var i = 0; i < 4; i++) await workflow.SignalAsync("large", [new byte[1_500_000]]);
        var pages = await PagesAsync(0);
        Assert.Equal(6, pages.Sum(page => page.Count));
        Assert.All(pages, page => Assert.InRange(page.Sum(e => e.CalculateSize()), 1, 4_000_000));
        Assert.Contains(Log.Lines, line => line.Text.Contains("stored a WorkflowExecutionSignaled event of 15"));
    }

    [ServerFact]
    public async Task The_token_of_a_long_task_leads_through_the_rest_up_to_its_transient_events()
    {
        var workflow = await WithMarkersAsync(300);
        await workflow.SignalAsync("poke", []);
        await Manual.FailAsync(await Manual.PollAsync());

        var task = await Manual.PollAsync();
        await workflow.SignalAsync("too late for this task", []);
        var events = task.History.Events.Concat((await PagesAsync(0, task.NextPageToken)).SelectMany(page => page)).ToList();
        Assert.Equal(Enumerable.Range(1, (int)task.StartedEventId), events.Select(e => (int)e.EventId));
        Assert.Equal(2, events[^2].WorkflowTaskScheduledEventAttributes.Attempt);
    }

    [ServerFact]
    public async Task A_follower_gets_each_event_as_it_happens_until_the_end()
    {
        var workflow = await Manual.StartAsync();
        await using var events = workflow.FetchHistoryEventsAsync(new() { WaitNewEvent = true }).GetAsyncEnumerator();
        for (var i = 0; i < 2; i++) Assert.True(await events.MoveNextAsync());

        var next = events.MoveNextAsync();
        await workflow.SignalAsync("poke", []);
        Assert.True(await next);
        Assert.Equal(EventType.WorkflowExecutionSignaled, events.Current.EventType);

        await workflow.TerminateAsync();
        Assert.True(await events.MoveNextAsync());
        Assert.False(await events.MoveNextAsync());
    }

    [ServerFact]
    public async Task A_wait_for_the_result_that_runs_out_returns_a_token_to_wait_again()
    {
        var workflow = await Manual.StartAsync();
        var request = new GetWorkflowExecutionHistoryRequest(Request)
        {
            WaitNewEvent = true,
            HistoryEventFilterType = HistoryEventFilterType.CloseEvent,
        };
        var empty = await Service.GetWorkflowExecutionHistoryAsync(request, new() { Timeout = Seconds(5) });
        Assert.Empty(empty.History.Events);
        Assert.False(empty.NextPageToken.IsEmpty);

        // The token stays with its run, although the id now has another.
        await workflow.TerminateAsync();
        await Manual.StartAsync();
        var closed = await Service.GetWorkflowExecutionHistoryAsync(new(request) { NextPageToken = empty.NextPageToken });
        Assert.Equal(EventType.WorkflowExecutionTerminated, Assert.Single(closed.History.Events).EventType);
        Assert.True(closed.NextPageToken.IsEmpty);
    }

    [ServerFact]
    public async Task A_token_opens_no_other_workflows_history()
    {
        await WithMarkersAsync(10);
        await Manual.StartAsync("other");
        var token = (await Service.GetWorkflowExecutionHistoryAsync(new(Request) { MaximumPageSize = 1 })).NextPageToken;
        await RefusedAsync(Code.NotFound, "not found for workflow ID", () =>
            Service.GetWorkflowExecutionHistoryAsync(
                new(Request) { Execution = new() { WorkflowId = "other" }, NextPageToken = token }));
        await RefusedAsync(Code.InvalidArgument, "next_page_token", () => PagesAsync(0, ByteString.CopyFromUtf8("made up")));
    }
}
