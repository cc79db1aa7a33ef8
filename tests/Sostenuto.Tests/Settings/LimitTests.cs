using Microsoft.Extensions.Logging;
using Sostenuto.Engine;
using Sostenuto.Engine.Settings;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Settings;

/// <summary>The limits that the engine and the transport hold. The core's tests have those of a run.</summary>
public sealed class LimitTests : ServerTest
{
    [ServerFact]
    public async Task An_oversized_payload_in_a_command_fails_the_task_and_a_fixed_worker_goes_on()
    {
        await RestartAsync("limit.blobSize.error=1000");
        var workflow = await Manual.StartAsync();
        var large = new Payloads { Payloads_ = { new Payload { Data = ByteString.CopyFrom(new byte[2_000]) } } };
        var task = await Manual.PollAsync();
        await RefusedAsync(Code.InvalidArgument, "it is 2006 bytes, and the limit is 1000", () => Manual.CompleteAsync(
            task, new Command { ContinueAsNewWorkflowExecutionCommandAttributes = new() { Input = large } }));

        await Manual.CompleteAsync(await Manual.PollAsync(), ManualWorker.Finish());
        Assert.Equal(WorkflowExecutionStatus.Completed, await workflow.StatusAsync());
    }

    [ServerFact]
    public async Task Zero_lifts_the_limits_on_updates_signals_and_pending_work_and_a_size_may_be_4_GiB()
    {
        await RestartAsync(
            "history.maxTotalUpdates=0",
            "history.maxInFlightUpdates=0",
            "history.maximumSignalsPerExecution=0",
            "limit.numPendingActivities.error=0",
            "limit.historySize.error=4294967296",
            "limit.mutableStateSize.error=4294967296",
            "limit.blobSize.error=4294967296");
        var workflow = await Manual.StartWithAsync("workflow", ManualWorker.Activity());
        await workflow.SignalAsync("signal", []);
        await Task.WhenAll(Enumerable.Range(0, 11).Select(i => Service.UpdateWorkflowExecutionAsync(
            new()
            {
                Namespace = "default",
                WorkflowExecution = new() { WorkflowId = "workflow" },
                WaitPolicy = new() { LifecycleStage = UpdateWorkflowExecutionLifecycleStage.Admitted },
                Request = new() { Meta = new() { UpdateId = $"{i}" }, Input = new() { Name = "update" } },
            },
            new() { Retry = false })));

        var task = await Manual.PollAsync();
        Assert.Equal(11, task.Messages.Count);
        Assert.False(task.History.Events[^1].WorkflowTaskStartedEventAttributes.SuggestContinueAsNew);
        var described = await Service.DescribeNamespaceAsync(new() { Namespace = "default" });
        Assert.Equal(4L << 30, described.NamespaceInfo.Limits.BlobSizeLimitError);
    }

    [ServerFact]
    public async Task A_second_query_that_would_have_to_wait_is_refused()
    {
        await Manual.StartAsync();
        using var grpc = new RawGrpc(Address);
        var query = new QueryWorkflowRequest
        {
            Namespace = "default",
            Execution = new() { WorkflowId = "workflow" },
            Query = new() { QueryType = "q" },
        }.ToByteArray();

        var refused = await await Task.WhenAny(grpc.CallAsync("QueryWorkflow", query), grpc.CallAsync("QueryWorkflow", query));
        Assert.Equal(Grpc.Core.StatusCode.ResourceExhausted, refused.StatusCode);
        Assert.Contains("has 1 queries that wait for its next task, and the limit is 1", refused.Detail);
    }

    [ServerFact]
    public async Task Requests_pages_timeouts_and_retention_follow_their_settings()
    {
        await RestartAsync(
            "sostenuto.maxRequestBytes=5000",
            "frontend.historyMaxPageSize=1",
            "frontend.visibilityMaxPageSize=1",
            "history.defaultWorkflowTaskTimeout=\"1m30s\"",
            "sostenuto.maxWorkflowTaskTimeout=45",
            "system.namespaceMinRetentionLocal=2d",
            "sostenuto.minPollDeadline=1h");
        var workflow = await Manual.StartAsync();
        await Manual.StartAsync("other");

        var history = await Service.GetWorkflowExecutionHistoryAsync(
            new() { Namespace = "default", Execution = new() { WorkflowId = "other" } });
        Assert.Single(history.History.Events);
        Assert.Single((await Service.ListWorkflowExecutionsAsync(new() { Namespace = "default", PageSize = 9 })).Executions);
        Assert.Equal(45, (await workflow.DescribeFullyAsync()).ExecutionConfig.DefaultWorkflowTaskTimeout.Seconds);
        await RefusedAsync(Code.ResourceExhausted, "vs. 5000)", () => workflow.SignalAsync("s", [new string('x', 6_000)]));
        await RefusedAsync(Code.FailedPrecondition, "at least 3600 seconds", () => Manual.PollAsync());
        await RefusedAsync(Code.InvalidArgument, "at least 2.00:00:00, but is 1.00:00:00", () => Service.RegisterNamespaceAsync(
            new() { Namespace = "short", WorkflowExecutionRetentionPeriod = new() { Seconds = 86_400 } }));
    }

    [ServerFact]
    public async Task Limits_change_while_the_server_runs_and_for_one_namespace_alone()
    {
        var (mine, theirs) =
            (await Manual.StartAsync(), await new ManualWorker(await ConnectToNewNamespaceAsync("other"), Queue).StartAsync());
        Configure("""
            limit.blobSize.error: [{ value: 100, constraints: { namespace: other } }]
            frontend.historyMaxPageSize: [{ value: 1, constraints: { namespace: default } }]
            sostenuto.maxRequestBytes: 5000
            """);
        await mine.SignalAsync("s", [new string('x', 200)]);
        await RefusedAsync(Code.InvalidArgument, "Blob data size", () => theirs.SignalAsync("s", [new string('x', 200)]));
        await RefusedAsync(Code.ResourceExhausted, "vs. 5000)", () => mine.SignalAsync("s", [new string('x', 6_000)]));
        Assert.Single((await Manual.PollAsync()).History.Events);

        Configure("");
        await theirs.SignalAsync("s", [new string('x', 6_000)]);
    }

    [ServerFact]
    public async Task A_long_history_is_warned_of_once()
    {
        await RestartAsync("limit.historyCount.warn=4");
        var workflow = await Manual.StartAsync();
        for (var i = 0; i < 5; i++) await workflow.SignalAsync("s", []);
        Assert.Contains("has 5 events", Assert.Single(Log.Lines, line => line.Level >= LogLevel.Warning).Text);
    }

    [Theory]
    [InlineData("sostenuto.minTimerDuration=soon")]
    [InlineData("sostenuto.maxWorkflowTaskTimeout=0s")]
    [InlineData("history.maxTotalUpdates.suggestContinueAsNewThreshold=90%")]
    public void A_setting_of_the_wrong_kind_is_named(string assignment) =>
        Assert.Contains(
            $"{assignment.Split('=')[0]} must be",
            Assert.Throws<StartupException>(() => SettingsReader.ReadFlags([assignment])).Message);
}
