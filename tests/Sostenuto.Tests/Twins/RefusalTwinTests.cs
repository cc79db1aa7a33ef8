using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class RefusalTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task Calls_about_a_run_that_is_closed_or_missing() => CompareAsync(async twin =>
    {
        var (closed, missing) = (new TwinWorkflow(twin, "closed"), new TwinWorkflow(twin, "missing"));
        await closed.StartAsync();
        await twin.CallAsync(closed.Terminate());
        foreach (var workflow in new[] { closed, missing })
        {
            twin.Case = workflow.Id;
            foreach (var request in CallsAbout(workflow)) await twin.CallAsync(request);
        }

        foreach (var runId in (string[])["00000000-0000-4000-8000-000000000001", "no uuid"])
        {
            twin.Case = runId;
            await twin.CallAsync(closed.Signal(r => r.WorkflowExecution.RunId = runId));
            await closed.InspectAsync(runId);
        }
    });

    [ServerFact]
    public Task Calls_in_a_namespace_that_does_not_exist() => CompareAsync(async twin =>
    {
        var (workflow, token) = (new TwinWorkflow(twin), ByteString.CopyFromUtf8("no token"));
        IMessage[] byToken =
        [
            new RespondWorkflowTaskCompletedRequest { TaskToken = token },
            new RespondWorkflowTaskFailedRequest { TaskToken = token },
            new RespondQueryTaskCompletedRequest { TaskToken = token },
            new RecordActivityTaskHeartbeatRequest { TaskToken = token },
            new RespondActivityTaskCompletedRequest { TaskToken = token },
            new RespondActivityTaskFailedRequest { TaskToken = token },
            new RespondActivityTaskCanceledRequest { TaskToken = token },
        ];
        foreach (var request in byToken) await twin.CallAsync(request);
        IMessage[] all = [.. byToken, .. CallsAbout(workflow), workflow.Start(), workflow.Poll(), workflow.PollActivity()];
        foreach (var request in all)
        {
            request.Descriptor.FindFieldByName("namespace").Accessor.SetValue(request, "nowhere");
            await twin.CallAsync(request);
        }
    });

    [ServerFact]
    public Task Names_and_payloads_that_are_too_long() => CompareAsync(async twin =>
    {
        var (workflow, name, payload) = (new TwinWorkflow(twin), new string('x', 1001), Text(new string('x', 2 * 1024 * 1024)));
        await workflow.StartAsync();
        IMessage[] requests =
        [
            workflow.Start(r => r.Namespace = name),
            workflow.Start(r => r.WorkflowId = name),
            workflow.Start(r => r.WorkflowType.Name = name),
            workflow.Start(r => r.TaskQueue.Name = name),
            workflow.Start(r => r.RequestId = name),
            workflow.Start(r => (r.WorkflowId, r.Input) = ("large", payload)),
            workflow.Start(r => (r.WorkflowId, r.Memo) = ("large", new() { Fields = { ["large"] = payload.Payloads_[0] } })),
            workflow.SignalWithStart().With(r => r.WorkflowId = name),
            workflow.SignalWithStart().With(r => r.SignalName = name),
            workflow.Signal(r => r.SignalName = name),
            workflow.Signal(r => r.RequestId = name),
            workflow.Signal(r => r.Input = payload),
            workflow.Query().With(r => r.Query.QueryArgs = payload),
            workflow.Update(name, UpdateWorkflowExecutionLifecycleStage.Completed),
            workflow.Poll().With(r => r.Identity = name),
            workflow.PollActivity().With(r => r.TaskQueue.Name = name),
        ];
        foreach (var (index, request) in requests.Index())
        {
            twin.Case = $"case {index}";
            await twin.CallAsync(request);
        }
    });

    [ServerFact]
    public Task Requests_that_are_malformed() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        IMessage[] requests =
        [
            workflow.Start(r => r.WorkflowId = ""),
            workflow.Start(r => r.WorkflowType = null),
            workflow.Start(r => r.TaskQueue = null),
            workflow.Start(r => r.WorkflowRunTimeout = Lasting(-1)),
            workflow.Start(r => r.WorkflowStartDelay = Lasting(-1)),
            workflow.Start(r => r.CronSchedule = "never"),
            workflow.Start(r => (r.CronSchedule, r.WorkflowStartDelay) = ("@hourly", Lasting(1))),
            workflow.Start(r => r.RetryPolicy = new() { BackoffCoefficient = 0.5 }),
            workflow.Start(r => r.RetryPolicy = new() { InitialInterval = Lasting(9), MaximumInterval = Lasting(1) }),
            workflow.Start(r => r.RetryPolicy = new() { MaximumAttempts = -1 }),
            workflow.Start(r => r.Priority = new() { PriorityKey = -1 }),
            workflow.Start(r => r.SearchAttributes = new() { IndexedFields = { ["Unknown"] = Json("1") } }),
            workflow.SignalWithStart().With(r => r.WorkflowIdConflictPolicy = WorkflowIdConflictPolicy.Fail),
            workflow.Signal(r => r.SignalName = ""),
            workflow.Signal(r => r.WorkflowExecution = null),
            workflow.Query().With(r => r.Query = null),
            workflow.Update("id", default).With(r => r.Request.Input.Name = ""),
            workflow.History().With(r => r.NextPageToken = ByteString.CopyFromUtf8("no token")),
            workflow.Poll().With(r => r.TaskQueue = null),
            new RespondWorkflowTaskCompletedRequest(),
            new RespondActivityTaskCompletedByIdRequest { WorkflowId = workflow.Id },
        ];
        foreach (var (index, request) in requests.Index())
        {
            twin.Case = $"case {index}";
            await twin.CallAsync(request);
        }

        await twin.DiffersAsync(
            QueueDifferences.ReservedQueue, () => twin.CallAsync(workflow.Start(r => r.TaskQueue.Name = "/_sys/a")));
        await twin.DiffersAsync(ReplyDifferences.NulCharacter, () => twin.CallAsync(workflow.Start(r => r.WorkflowId = "a\0b")));
    });

    private static IMessage[] CallsAbout(TwinWorkflow workflow) =>
    [
        workflow.Describe(),
        workflow.History(),
        workflow.Signal(),
        workflow.Cancel(),
        workflow.Terminate(),
        workflow.Query(),
        workflow.Update("update", UpdateWorkflowExecutionLifecycleStage.Completed),
        new RespondActivityTaskCompletedByIdRequest { WorkflowId = workflow.Id, ActivityId = "activity" },
        new PauseActivityRequest { Execution = workflow.Execution, Id = "activity" },
        new ResetStickyTaskQueueRequest { Execution = workflow.Execution },
        workflow.Reset(3),
    ];
}
