using Microsoft.Extensions.Logging;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Deployment.V1;

namespace Sostenuto.Tests.Dispatch;

#pragma warning disable CS0612 // Versioning by build id is deprecated, but workers still ask for it.

public sealed class VersionedWorkerTests : ServerTest
{
    [ServerTheory]
    [InlineData("worker_version_capabilities.use_versioning")]
    [InlineData("deployment_options.worker_versioning_mode")]
    public async Task Its_polls_are_refused_by_name_and_logged_once_and_the_task_stays_for_another_worker(string field)
    {
        var isOld = field.EndsWith("use_versioning", StringComparison.Ordinal);
        var capabilities = new WorkerVersionCapabilities { BuildId = "1", UseVersioning = isOld };
        var deployment = isOld ? null : new WorkerDeploymentOptions { WorkerVersioningMode = WorkerVersioningMode.Versioned };
        await Manual.StartAsync();

        foreach (var sticky in new[] { "one", "two" })
        {
            await RefusedAsync(Code.Unimplemented, $"worker versioning ({field})", () => Service.PollWorkflowTaskQueueAsync(new()
            {
                Namespace = "default",
                TaskQueue = new() { Name = sticky, Kind = TaskQueueKind.Sticky, NormalName = Queue },
                WorkerVersionCapabilities = capabilities,
                DeploymentOptions = deployment,
            }));
            await RefusedAsync(Code.Unimplemented, $"worker versioning ({field})", () => Service.PollActivityTaskQueueAsync(new()
            {
                Namespace = "default",
                TaskQueue = new() { Name = Queue },
                WorkerVersionCapabilities = capabilities,
                DeploymentOptions = deployment,
            }));
        }

        var (level, text) = Assert.Single(Log.Lines, line => line.Text.Contains("versioning"));
        Assert.Equal(LogLevel.Warning, level);
        Assert.Contains($"task queue {Queue} gets no tasks, because it uses worker versioning ({field})", text);
        Assert.Equal(1, (await Manual.PollAsync()).Attempt);
    }

    [ServerFact]
    public async Task Its_completion_of_a_task_is_refused_too()
    {
        var workflow = await Manual.StartAsync();
        var task = await Manual.PollAsync();
        await RefusedAsync(Code.Unimplemented, "use_versioning", () => Service.RespondWorkflowTaskCompletedAsync(new()
        {
            Namespace = "default",
            TaskToken = task.TaskToken,
            WorkerVersionStamp = new() { BuildId = "1", UseVersioning = true },
        }));
        Assert.DoesNotContain(EventType.WorkflowTaskCompleted, await workflow.EventTypesAsync());
    }
}
