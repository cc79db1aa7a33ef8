using System.Text;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Cli.Workflows;

/// <summary>The verbs that look into one run.</summary>
internal static class InspectCommands
{
    private const int MostBytesShown = 500;

    public static Command Describe()
    {
        var command = new Command("describe", "Show a run, and what it is waiting for.");
        var flags = new RunFlags(command);
        return command.Calls(async call =>
        {
            var reader = flags.Reader(call);
            var run = await reader.DescribeAsync();
            if (call.Output.IsJson) call.Output.Say(run, "");
            else await PrintAsync(reader, run);
        });
    }

    public static Command Show()
    {
        var command = new Command("show", "Show a run's events. With -o json, this is a history for the SDKs' replayers.");
        var flags = new RunFlags(command);
        var follow = command.Takes<bool>("--follow -f", "Go on until the run closes.");
        var detailed = EventLines.Detailed(command);
        return command.Calls(async call =>
        {
            var reader = flags.Reader(call);
            if (call.Output is { IsJson: true, IsLines: false })
            {
                await reader.DescribeAsync();
                if (call.Get(follow)) await reader.AwaitCloseAsync();
                await using var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false));
                await reader.WriteJsonAsync(output);
                return;
            }

            await foreach (var @event in reader.EventsAsync(call.Get(follow)))
            {
                call.Output.Print(@event, _ => EventLines.Print(@event, call.Get(detailed)));
            }
        });
    }

    public static Command Query()
    {
        var command = new Command("query", "Ask a workflow a query, which needs a worker.");
        var flags = new RunFlags(command);
        var name = command.Needs<string>("--name --type", "The query.", "name");
        var input = new InputFlags(command);
        return command.Calls(async call =>
        {
            var answer = await call.Api.CallAsync<QueryWorkflowRequest, QueryWorkflowResponse>(new()
            {
                Namespace = call.Namespace,
                Execution = flags.Reader(call).Execution,
                Query = new() { QueryType = call.Text(name), QueryArgs = input.Read(call.Parsed) },
            });
            call.Output.Say(
                new { QueryResult = answer.QueryResult?.Payloads_.Select(Json.ValueOf) ?? [] },
                PayloadText.Of(answer.QueryResult, int.MaxValue));
        });
    }

    public static async Task<List<Waiting>> WaitsAsync(RunReader reader, DescribeWorkflowExecutionResponse run)
    {
        var now = Micros.Of(DateTimeOffset.UtcNow);
        return await new Waits(reader, await reader.TimersAsync(), now).ExplainAsync(run);
    }

    private static async Task PrintAsync(RunReader reader, DescribeWorkflowExecutionResponse run)
    {
        var (info, waiting) = (run.WorkflowExecutionInfo, await WaitsAsync(reader, run));
        var ending = info.CloseTime is null ? null : RunEnding.Of((await reader.WindowAsync(info.HistoryLength, count: 1))[0]);
        Terminal.Facts(
        [
            ("Workflow id", info.Execution.WorkflowId),
            ("Run id", info.Execution.RunId),
            ("Type", info.Type.Name),
            ("Task queue", info.TaskQueue),
            ("Status", Words.Of(info.Status)),
            ("Started", Terminal.Time(info.StartTime)),
            ("Closed", Terminal.Time(info.CloseTime)),
            ("History", $"{Words.Count(info.HistoryLength, "event")}, {Words.Bytes(info.HistorySizeBytes)}"),
            ("Parent", info.ParentExecution?.WorkflowId),
            .. info.SearchAttributes.IndexedFields.Select(field => Fact(field.Key, field.Value)),
            .. info.Memo.Fields.Select(field => Fact($"Memo {field.Key}", field.Value)),
            .. StartCommands.Facts(ending),
        ]);
        Terminal.Section("Waiting for", waiting.SelectMany(Lines));

        static (string, string?) Fact(string name, Payload value) => (name, PayloadText.Of(value, MostBytesShown));

        static string[] Lines(Waiting wait) => wait.Error is null ? [wait.Text] : [wait.Text, $"  {PayloadText.Of(wait.Error)}"];
    }
}
