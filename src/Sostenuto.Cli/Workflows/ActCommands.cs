using Google.Protobuf;

namespace Sostenuto.Cli.Workflows;

/// <summary>The verbs that act on one run, or on all that match a query.</summary>
internal static class ActCommands
{
    public static Command Signal()
    {
        var command = new Command("signal", "Send a signal.");
        var name = command.Needs<string>("--name --type", "The signal.", "name");
        var (targets, input) = (new Targets(command), new InputFlags(command));
        return command.Calls(call => targets.ActAsync(
            call,
            run => DoAsync<SignalWorkflowExecutionRequest, SignalWorkflowExecutionResponse>(call, run, "Signalled", new()
            {
                Namespace = call.Namespace,
                WorkflowExecution = run.Execution,
                SignalName = call.Text(name),
                Input = input.Read(call.Parsed),
                Identity = Invocation.Identity,
                RequestId = Invocation.NewId(),
            }),
            () => new()
            {
                SignalOperation =
                    new() { Signal = call.Text(name), Input = input.Read(call.Parsed), Identity = Invocation.Identity },
            }));
    }

    public static Command Cancel()
    {
        var command = new Command("cancel", "Ask a workflow to cancel. Its code can clean up.");
        var targets = new Targets(command);
        return command.Calls(call => targets.ActAsync(
            call,
            async run =>
            {
                var request = new RequestCancelWorkflowExecutionRequest
                {
                    Namespace = call.Namespace,
                    WorkflowExecution = run.Execution,
                    Reason = targets.Reason(call),
                    Identity = Invocation.Identity,
                    RequestId = Invocation.NewId(),
                };
                await run.RequireOpenAsync();
                await DoAsync<RequestCancelWorkflowExecutionRequest, RequestCancelWorkflowExecutionResponse>(
                    call, run, "Asked to cancel", request);
            },
            () => new() { CancellationOperation = new() { Identity = Invocation.Identity } }));
    }

    public static Command Terminate()
    {
        var command = new Command("terminate", "End a workflow at once. None of its code runs.");
        var targets = new Targets(command);
        return command.Calls(call => targets.ActAsync(
            call,
            run => DoAsync<TerminateWorkflowExecutionRequest, TerminateWorkflowExecutionResponse>(call, run, "Terminated", new()
            {
                Namespace = call.Namespace,
                WorkflowExecution = run.Execution,
                Reason = targets.Reason(call),
                Identity = Invocation.Identity,
            }),
            () => new() { TerminationOperation = new() { Identity = Invocation.Identity } }));
    }

    public static Command Delete()
    {
        var command = new Command("delete", "Delete a run with its history, terminating it if it is open.");
        var targets = new Targets(command);
        return command.Calls(call => targets.ActAsync(
            call,
            async run =>
            {
                await run.DescribeAsync();
                targets.Confirm(call, $"Delete run {run.Execution.RunId} of workflow {run.Execution.WorkflowId}?");
                await DoAsync<DeleteWorkflowExecutionRequest, DeleteWorkflowExecutionResponse>(
                    call, run, "Deleted", new() { Namespace = call.Namespace, WorkflowExecution = run.Execution });
            },
            () => new() { DeletionOperation = new() { Identity = Invocation.Identity } }));
    }

    private static async Task DoAsync<TRequest, TResponse>(Invocation call, RunReader run, string done, TRequest request)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        await call.Api.CallAsync<TRequest, TResponse>(request);
        call.Output.Say(run.Execution, $"{done}: {run.Execution.WorkflowId}");
    }
}
