using System.Text;
using Sostenuto.Web.Serving;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Web.Runs;

/// <summary>The paths of a run that lead to no page.</summary>
internal static class RunLinks
{
    public static async Task GoToCurrentAsync(Visit visit, string workflowId)
    {
        var reader = new RunReader(visit.Api, visit.Namespace, new() { WorkflowId = workflowId });
        await reader.DescribeAsync();
        await visit.GoToAsync(visit.Links.Run(reader.Execution));
    }

    public static async Task DownloadAsync(Visit visit, WorkflowExecution run)
    {
        var (reader, response) = (new RunReader(visit.Api, visit.Namespace, run), visit.Http.Response);
        await reader.DescribeAsync();
        response.ContentType = "application/json";
        response.Headers.ContentDisposition = $"attachment; filename=\"{reader.Execution.RunId}_events.json\"";
        await using var writer = new StreamWriter(response.Body, new UTF8Encoding(false), bufferSize: 32 * 1024, leaveOpen: true);
        await reader.WriteJsonAsync(writer);
    }
}
