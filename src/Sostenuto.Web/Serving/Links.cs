using Microsoft.AspNetCore.WebUtilities;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Web.Serving;

/// <summary>The console's addresses. Where Temporal's has the same page, the path is the same.</summary>
internal sealed record Links(string Prefix, string Namespace)
{
    public string Home => $"{Prefix}/";

    public string Workflows => In("workflows");

    public string TaskQueues => In("task-queues");

    public string Schedules => In("schedules");

    public string Retries => In("retries");

    /// <summary>Leaves out the values that are empty.</summary>
    public static string With(string link, params (string Name, string? Value)[] query) => QueryHelpers.AddQueryString(
        link, query.Where(pair => pair.Value is [_, ..]).Select(pair => KeyValuePair.Create(pair.Name, pair.Value)));

    public string Of(params string[] path) => $"{Prefix}/{string.Join('/', path.Select(Segments.Escape))}";

    public string In(params string[] path) => Of(["namespaces", Namespace, .. path]);

    /// <summary>A page of the whole server, which remembers the namespace for the way back.</summary>
    public string OfServer(params string[] path) => With(Of(path), ("from", Namespace is "default" ? null : Namespace));

    /// <summary>Without a run id, it leads to the current run.</summary>
    public string Run(WorkflowExecution run, string page = "history") =>
        run.RunId is "" ? In("workflows", run.WorkflowId) : In("workflows", run.WorkflowId, run.RunId, page);

    public string Run(string workflowId, string runId) => Run(new() { WorkflowId = workflowId, RunId = runId });

    public string Search(string query) => With(Workflows, ("query", query));

    public string TaskQueue(string name) => In("task-queues", name);

    public string Schedule(string id) => In("schedules", id);
}
