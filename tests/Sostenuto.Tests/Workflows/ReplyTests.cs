using Temporalio.Api.Command.V1;

namespace Sostenuto.Tests.Workflows;

/// <summary>The words and fields of replies that programs written for Temporal rely on. The twin tests check many more.</summary>
[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class ReplyTests : ServerTest
{
    [ServerFact]
    public async Task Refusals_that_programs_match_on_have_exactly_Temporals_words()
    {
        var closed = await Manual.StartWithAsync("closed", ManualWorker.Finish());

        var signal = await RefusedAsync(Code.NotFound, "", () => closed.SignalAsync("late", []));
        var start = await RefusedAsync(Code.InvalidArgument, "", () => Manual.StartAsync(new string('x', 1001)));
        Assert.Equal("workflow execution already completed", signal.Message);
        Assert.Equal("WorkflowId length exceeds limit.", start.Message);
    }

    [ServerFact]
    public async Task A_missing_namespace_is_reported_before_a_bad_task_token()
    {
        var request = new RespondActivityTaskCompletedRequest { TaskToken = ByteString.CopyFromUtf8("no token") };

        await RefusedAsync(
            Code.NotFound, "nowhere", () => Service.RespondActivityTaskCompletedAsync(new(request) { Namespace = "nowhere" }));
        await RefusedAsync(
            Code.InvalidArgument,
            "token",
            () => Service.RespondActivityTaskCompletedAsync(new(request) { Namespace = "default" }));
    }

    [ServerFact]
    public async Task A_start_links_to_its_first_event_and_events_have_rising_task_ids()
    {
        var started = await Service.StartWorkflowExecutionAsync(Manual.Start());
        var events = (await Client.GetWorkflowHandle("workflow").FetchHistoryAsync()).Events.ToList();

        var link = started.Link.WorkflowEvent;
        Assert.Equal(
            ("default", "workflow", started.RunId, 1), (link.Namespace, link.WorkflowId, link.RunId, link.EventRef.EventId));
        Assert.InRange(events[0].TaskId, 1, events[1].TaskId - 1);
    }

    [ServerFact]
    public async Task Each_build_of_the_worker_leaves_a_reset_point_and_can_be_searched_for()
    {
        var workflow = await Manual.StartAsync();
        foreach (var build in new[] { "1.0", "1.0", "2.0" })
        {
            var completion = new RespondWorkflowTaskCompletedRequest { TaskToken = (await Manual.PollAsync()).TaskToken };
#pragma warning disable CS0612 // The field is deprecated, but SDKs fill it in.
            completion.WorkerVersionStamp = new() { BuildId = build };
#pragma warning restore CS0612
            await Service.RespondWorkflowTaskCompletedAsync(completion);
            await workflow.SignalAsync("again", []);
        }

        var points = (await workflow.DescribeFullyAsync()).WorkflowExecutionInfo.AutoResetPoints.Points;
        Assert.Equal([("1.0", 4), ("2.0", 12)], points.Select(point => (point.BuildId, point.FirstWorkflowTaskCompletedId)));
        Assert.Equal(["workflow"], await ListAsync("BuildIds = 'unversioned:2.0'"));
        Assert.Empty(await ListAsync("BuildIds = 'unversioned:3.0'"));
    }

    [ServerFact]
    public async Task The_event_that_asks_for_a_child_shows_the_defaults_that_the_child_gets()
    {
        var command = new StartChildWorkflowExecutionCommandAttributes
        {
            WorkflowId = "child",
            WorkflowType = new() { Name = "Manual" },
            WorkflowExecutionTimeout = new() { Seconds = 3600 },
            RetryPolicy = new(),
        };
        var parent =
            await Manual.StartWithAsync("parent", new Command { StartChildWorkflowExecutionCommandAttributes = command });

        var child = (await parent.EventAsync(EventType.StartChildWorkflowExecutionInitiated))
            .StartChildWorkflowExecutionInitiatedEventAttributes;
        Assert.Equal((3600, 10), (child.WorkflowRunTimeout.Seconds, child.WorkflowTaskTimeout.Seconds));
        Assert.Equal(
            (2, WorkflowIdReusePolicy.AllowDuplicate), (child.RetryPolicy.BackoffCoefficient, child.WorkflowIdReusePolicy));
    }

    [ServerFact]
    public async Task Transient_events_are_shown_to_SDKs_but_not_to_a_command_line_or_UI()
    {
        var workflow = await Manual.StartAsync();
        await Manual.FailAsync(await Manual.PollAsync());
        using var grpc = new RawGrpc(Address);
        var request =
            new GetWorkflowExecutionHistoryRequest { Namespace = "default", Execution = new() { WorkflowId = "workflow" } };

        Assert.Equal(EventType.WorkflowTaskScheduled, (await workflow.EventTypesAsync())[^1]);
        foreach (var tool in new[] { "temporal-cli", "temporal-ui" })
        {
            var options = new Grpc.Core.CallOptions(new() { { "client-name", tool } });
            var reply =
                await grpc.SendAsync(RawGrpc.WorkflowService, "GetWorkflowExecutionHistory", request.ToByteArray(), options);
            Assert.Equal(4, GetWorkflowExecutionHistoryResponse.Parser.ParseFrom(reply).History.Events.Count);
        }

        var shown = await CommandLine.For(Address).JsonAsync("workflow", "show", "-w", "workflow");
        Assert.Equal(4, shown.GetProperty("events").GetArrayLength());
    }

    [ServerFact]
    public async Task A_run_is_found_by_its_failing_tasks_until_one_completes()
    {
        const string failing = "TemporalReportedProblems = 'category=WorkflowTaskFailed'";
        var workflow = await Manual.StartAsync();
        for (var failures = 1; failures <= 5; failures++)
        {
            await Manual.FailAsync(await Manual.PollAsync());
            await workflow.SignalAsync("ends the backoff", []);
            Assert.Equal(failures / 5, await CountAsync(failing));
        }

        await Manual.CompleteAsync(await Manual.PollAsync());
        Assert.Equal(0, await CountAsync(failing));
    }
}
