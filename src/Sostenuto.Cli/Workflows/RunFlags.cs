namespace Sostenuto.Cli.Workflows;

/// <summary>The flags that name one run.</summary>
internal sealed class RunFlags
{
    public RunFlags(Command command, bool isRequired = true)
    {
        WorkflowId = command.Takes<string>("--workflow-id -w", "The workflow.", "id");
        WorkflowId.Required = isRequired;
        RunId = command.Takes<string>("--run-id -r", "Its run, if not the current one.", "id");
    }

    public Option<string> WorkflowId { get; }

    public Option<string> RunId { get; }

    public RunReader Reader(Invocation call) =>
        new(call.Api, call.Namespace, new() { WorkflowId = call.Text(WorkflowId), RunId = call.Text(RunId) });
}
