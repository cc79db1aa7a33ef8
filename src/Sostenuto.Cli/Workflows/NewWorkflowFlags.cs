using System.Text.Json;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Workflow.V1;
using Duration = Google.Protobuf.WellKnownTypes.Duration;

namespace Sostenuto.Cli.Workflows;

/// <summary>The flags that describe a workflow to be started, at once or by a schedule.</summary>
internal sealed class NewWorkflowFlags(Command command)
{
    private readonly Option<string> _type = command.Needs<string>("--type --name", "The workflow's type.", "name");
    private readonly Option<string> _queue = command.Needs<string>("--task-queue -t", "Where its workers poll.", "name");
    private readonly Option<string> _id = command.Takes<string>("--workflow-id -w", "Its id, if not a made-up one.", "id");
    private readonly InputFlags _input = new(command);
    private readonly Option<Duration?> _execution = command.TakesDuration("--execution-timeout", "For all of its runs.");
    private readonly Option<Duration?> _run = command.TakesDuration("--run-timeout", "For one run.");
    private readonly Option<Duration?> _task = command.TakesDuration("--task-timeout", "For one workflow task.");
    private readonly Option<string[]> _attributes = command.Takes<string[]>("--search-attribute", "Repeatable.", "KEY=JSON");
    private readonly Option<string[]> _memo = command.Takes<string[]>("--memo", "Repeatable.", "KEY=JSON");
    private readonly Option<string> _summary = command.Takes<string>("--static-summary", "A line for the console.", "text");
    private readonly Option<int> _priority = command.Takes<int>("--priority-key", "From 1, which goes first, to 5.", "number");
    private readonly Option<string> _tenant = command.Takes<string>("--fairness-key", "Its tenant in the queue.", "key");
    private readonly Option<float> _weight = command.Takes<float>("--fairness-weight", "That tenant's share.", "number");

    /// <summary>Null if the flag is not given.</summary>
    public static Memo? MemoIn(ParseResult parsed, Option<string[]> flag) =>
        parsed.Has(flag) ? new() { Fields = { Fields(parsed, flag) } } : null;

    /// <inheritdoc cref="MemoIn"/>
    public static SearchAttributes? AttributesIn(ParseResult parsed, Option<string[]> flag) =>
        parsed.Has(flag) ? new() { IndexedFields = { Fields(parsed, flag) } } : null;

    public NewWorkflowExecutionInfo Read(Invocation call, string usualId) => new()
    {
        WorkflowId = call.Get(_id) ?? usualId,
        WorkflowType = new() { Name = call.Text(_type) },
        TaskQueue = new() { Name = call.Text(_queue) },
        Input = _input.Read(call.Parsed),
        WorkflowExecutionTimeout = call.Get(_execution),
        WorkflowRunTimeout = call.Get(_run),
        WorkflowTaskTimeout = call.Get(_task),
        SearchAttributes = AttributesIn(call.Parsed, _attributes),
        Memo = MemoIn(call.Parsed, _memo),
        UserMetadata = call.Get(_summary) is { } summary
            ? new() { Summary = PayloadText.FromJson(JsonSerializer.Serialize(summary), _summary.Name) }
            : null,
        Priority = new Option[] { _priority, _tenant, _weight }.Any(call.Parsed.Has)
            ? new() { PriorityKey = call.Get(_priority), FairnessKey = call.Text(_tenant), FairnessWeight = call.Get(_weight) }
            : null,
    };

    private static Dictionary<string, Payload> Fields(ParseResult parsed, Option<string[]> flag) =>
        parsed.Pairs(flag).ToDictionary(pair => pair.Key, pair => PayloadText.FromJson(pair.Value, $"{flag.Name} {pair.Key}"));
}
