using Duration = Google.Protobuf.WellKnownTypes.Duration;

namespace Sostenuto.Cli.Workflows;

internal sealed record StartedWorkflow(string WorkflowId, string RunId, string Type, string Namespace, string TaskQueue)
{
    /// <summary>False if one with its id was running already.</summary>
    public bool Started { get; init; }
}

/// <summary>The flags of a workflow that is started now, and the call that does so.</summary>
internal sealed class StartFlags(Command command)
{
    private readonly NewWorkflowFlags _workflow = new(command);
    private readonly Option<string> _cron = command.Takes<string>("--cron", "Run again by this line.", "line");
    private readonly Option<Duration?> _delay = command.TakesDuration("--start-delay", "Wait this long before the first task.");
    private readonly Option<bool> _fails = command.Takes<bool>("--fail-existing", "Fail if one with the id is running.");

    private readonly Option<WorkflowIdReusePolicy> _reuse =
        command.TakesOneOf<WorkflowIdReusePolicy>("--id-reuse-policy", "If one with the id has closed.");

    private readonly Option<WorkflowIdConflictPolicy> _conflict =
        command.TakesOneOf<WorkflowIdConflictPolicy>("--id-conflict-policy", "If one with the id is running.");

    public async Task<StartedWorkflow> StartAsync(Invocation call)
    {
        var workflow = _workflow.Read(call, usualId: Invocation.NewId());
        var goesOnWithRunning = !call.Get(_fails) && !call.Parsed.Has(_conflict) && $"{call.Get(_reuse)}" != "TerminateIfRunning";
        var run = await call.Api.CallAsync<StartWorkflowExecutionRequest, StartWorkflowExecutionResponse>(new()
        {
            Namespace = call.Namespace,
            WorkflowId = workflow.WorkflowId,
            WorkflowType = workflow.WorkflowType,
            TaskQueue = workflow.TaskQueue,
            Input = workflow.Input,
            WorkflowExecutionTimeout = workflow.WorkflowExecutionTimeout,
            WorkflowRunTimeout = workflow.WorkflowRunTimeout,
            WorkflowTaskTimeout = workflow.WorkflowTaskTimeout,
            SearchAttributes = workflow.SearchAttributes,
            Memo = workflow.Memo,
            UserMetadata = workflow.UserMetadata,
            Priority = workflow.Priority,
            CronSchedule = call.Text(_cron),
            WorkflowStartDelay = call.Get(_delay),
            WorkflowIdReusePolicy = call.Get(_reuse),
            WorkflowIdConflictPolicy = goesOnWithRunning ? WorkflowIdConflictPolicy.UseExisting : call.Get(_conflict),
            Identity = Invocation.Identity,
            RequestId = Invocation.NewId(),
        });
        if (!run.Started) Terminal.Warn($"workflow {workflow.WorkflowId} was running already, so no other was started.");
        return new(workflow.WorkflowId, run.RunId, workflow.WorkflowType.Name, call.Namespace, workflow.TaskQueue.Name)
        {
            Started = run.Started,
        };
    }
}
