using Sostenuto.Core.Tasks;

namespace Sostenuto.Tests.Rpc;

public sealed class BadRequestTests : ServerTest
{
    private static readonly Dictionary<string, Action<StartWorkflowExecutionRequest>> BadStarts = new()
    {
        ["namespace is not set"] = r => r.Namespace = "",
        ["workflow_id is not set"] = r => r.WorkflowId = "",
        ["WorkflowId length exceeds limit."] = r => r.WorkflowId = new('é', 501),
        ["workflow_id contains a NUL"] = r => r.WorkflowId = "a\0b",
        ["workflow_type.name is not set"] = r => r.WorkflowType = null,
        ["task_queue.name is not set"] = r => r.TaskQueue = null,
        ["workflow_run_timeout cannot be negative"] = r => r.WorkflowRunTimeout = new() { Seconds = -1 },
        ["workflow_start_delay is not a valid duration"] = r => r.WorkflowStartDelay = new() { Nanos = int.MaxValue },
        ["workflow_id_reuse_policy has the unknown value 99"] = r => r.WorkflowIdReusePolicy = (WorkflowIdReusePolicy)99,
        ["cannot be combined"] = r =>
            (r.WorkflowIdReusePolicy, r.WorkflowIdConflictPolicy) =
                (WorkflowIdReusePolicy.RejectDuplicate, WorkflowIdConflictPolicy.TerminateExisting),
        ["Blob data size exceeds limit."] = r => r.Input = Payloads(3_000_000),
    };

    private static Temporalio.Api.Common.V1.Payloads Payloads(int bytes) =>
        new() { Payloads_ = { new Temporalio.Api.Common.V1.Payload { Data = ByteString.CopyFrom(new byte[bytes]) } } };

    [ServerFact]
    public async Task A_bad_start_names_its_cause_and_stores_nothing()
    {
        foreach (var (cause, spoil) in BadStarts)
        {
            var request = Manual.Start();
            spoil(request);
            await RefusedAsync(Code.InvalidArgument, cause, () => Service.StartWorkflowExecutionAsync(request));
        }

        Assert.Equal(0, Store.Commits);
    }

    [ServerFact]
    public async Task An_oversized_request_gets_the_words_on_which_the_sdk_stops_retrying()
    {
        var refusal = await RefusedAsync(Code.ResourceExhausted, "vs. 4194304", () =>
            Service.StartWorkflowExecutionAsync(new(Manual.Start()) { Input = Payloads(5_000_000) }));
        Assert.StartsWith("grpc: received message larger than max", refusal.Message);
    }

    [ServerFact]
    public async Task Unknown_workflows_and_runs_are_not_found()
    {
        await Manual.StartAsync();
        await RefusedAsync(
            Code.NotFound,
            "workflow not found for ID: missing",
            () => Client.GetWorkflowHandle("missing").SignalAsync("poke", []));
        await RefusedAsync(
            Code.NotFound, "and run ID", () => Client.GetWorkflowHandle("workflow", Guid.NewGuid().ToString()).CancelAsync());
        await RefusedAsync(
            Code.InvalidArgument, "run_id is not a UUID", () => Client.GetWorkflowHandle("workflow", "run-1").TerminateAsync());
    }

    [ServerFact]
    public async Task A_forged_or_stale_token_changes_nothing()
    {
        await Manual.StartWithAsync("workflow", ManualWorker.Activity());
        var genuine = (await Manual.PollActivityAsync()).TaskToken;
        var token = TaskToken.Parser.ParseFrom(genuine);
        var commits = Store.Commits;

        await RefusedAsync(Code.InvalidArgument, "task_token is not set", () => Manual.CompleteActivityAsync(ByteString.Empty));
        await RefusedAsync(
            Code.InvalidArgument,
            "not a token that this server issued",
            () => Manual.CompleteActivityAsync(ByteString.CopyFromUtf8("made up")));
        await RefusedAsync(Code.InvalidArgument, "task_token is for", () => Manual.CompleteAsync(new() { TaskToken = genuine }));
        await RefusedAsync(Code.NotFound, "invalid activityID", () =>
            Manual.CompleteActivityAsync(new TaskToken(token) { Ticket = Guid.NewGuid().ToString() }.ToByteString()));
        await RefusedAsync(
            Code.NotFound,
            "invalid activityID",
            () => Manual.CompleteActivityAsync(new TaskToken(token) { ScheduledEventId = 1 }.ToByteString()));
        Assert.Equal(commits, Store.Commits);

        await Manual.CompleteActivityAsync(genuine);
        await RefusedAsync(Code.NotFound, "invalid activityID", () => Manual.CompleteActivityAsync(genuine));
    }

    [ServerFact]
    public async Task A_poll_needs_time_to_wait()
    {
        // Longer than the default, so that the refusal comes in time on a busy machine.
        Configure("sostenuto.minPollDeadline: 50s");
        await RefusedAsync(
            Code.FailedPrecondition, "at least 50 seconds", () => Manual.PollAsync(rpc: new() { Timeout = Seconds(49) }));
    }
}
