using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Cli.Workflows;

internal static class ListCommands
{
    private const int UsualPageSize = 1_000;

    public static Command List()
    {
        var command = new Command("list", "List workflows: the open ones first, and the newest first.");
        var query = Query(command);
        var limit = command.Takes<int?>("--limit", "At most this many, if not all.", "number");
        var pageSize = command.Takes<int?>("--page-size", "How many to fetch with each call.", "number");
        return command.Calls(call =>
        {
            var most = call.Get(limit) switch
            {
                < 0 => throw RefusalException.Invalid("--limit cannot be negative."),
                null or 0 => int.MaxValue,
                { } given => given,
            };
            var runs = Invocation.PagesAsync<WorkflowExecutionInfo>(async token =>
            {
                var page = await call.Api.CallAsync<ListWorkflowExecutionsRequest, ListWorkflowExecutionsResponse>(new()
                {
                    Namespace = call.Namespace,
                    Query = call.Text(query),
                    PageSize = Math.Min(most, call.Get(pageSize) ?? UsualPageSize),
                    NextPageToken = token,
                });
                return (page.Executions, page.NextPageToken);
            });
            return call.Output.ListAsync(
                runs.Take(most),
                "No workflow matches.",
                ["STATUS", "WORKFLOW ID", "TYPE", "STARTED"],
                run => [$"{run.Status}", run.Execution.WorkflowId, run.Type.Name, Terminal.Time(run.StartTime)]);
        });
    }

    public static Command Count()
    {
        var command = new Command("count", "Count workflows. The query may end in GROUP BY ExecutionStatus.");
        var query = Query(command);
        return command.Calls(async call => call.Output.Print(await CountAsync(call, call.Text(query)), counted => Terminal.Facts(
        [
            ("Total", $"{counted.Count}"),
            .. counted.Groups.Select(group => ($"{PayloadText.AsJson(group.GroupValues[0])}", (string?)$"{group.Count}")),
        ])));
    }

    public static Task<CountWorkflowExecutionsResponse> CountAsync(Invocation call, string query) =>
        call.Api.CallAsync<CountWorkflowExecutionsRequest, CountWorkflowExecutionsResponse>(
            new() { Namespace = call.Namespace, Query = query });

    private static Option<string> Query(Command command) =>
        command.Takes<string>("--query -q", "A filter, such as \"ExecutionStatus = 'Running'\".", "query");
}
