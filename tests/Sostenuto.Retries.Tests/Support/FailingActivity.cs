using Temporalio.Activities;
using Temporalio.Common;
using Temporalio.Exceptions;
using Temporalio.Worker;
using Temporalio.Workflows;

namespace Sostenuto.Retries.Tests.Support;

/// <summary>Has a stock worker run an activity that always throws, on a server of its own.</summary>
internal static class FailingActivity
{
    public const int MostAttempts = 3;

    /// <summary>The failure that reached the workflow, and how many attempts that took.</summary>
    public static async Task<(ApplicationFailureException Failure, int Attempts)> RunAsync(
        Action activity, FailureClassifier classifier = null, bool local = false, string registeredAs = "Fail")
    {
        var attempts = 0;
        var options = new TemporalWorkerOptions("test") { Interceptors = classifier is null ? [] : [classifier] }
            .AddWorkflow<Caller>()
            .AddActivity(ActivityDefinition.Create(registeredAs, typeof(void), [], 0, _ =>
            {
                Interlocked.Increment(ref attempts);
                activity();
                return null;
            }));

        await using var server = await SostenutoTestServer.StartAsync();
        using var worker = new TemporalWorker(server.Client, options);
        var failed = await Assert.ThrowsAsync<WorkflowFailedException>(() => worker.ExecuteAsync(async () =>
        {
            var handle = await server.Client.StartWorkflowAsync("Caller", [local], new("caller", "test"));
            await handle.GetResultAsync();
        }));

        // The SDK wraps the failure of an ordinary activity, and not that of a local one.
        var failure = failed.InnerException is ActivityFailureException wrapper ? wrapper.InnerException : failed.InnerException;
        return (Assert.IsType<ApplicationFailureException>(failure), attempts);
    }

    [Workflow]
    public sealed class Caller
    {
        [WorkflowRun]
        public Task RunAsync(bool local)
        {
            // It names no error types, so that only the failure itself can stop the retries.
            var policy = new RetryPolicy { InitialInterval = TimeSpan.FromMilliseconds(1), MaximumAttempts = MostAttempts };
            var timeout = TimeSpan.FromMinutes(1);
            return local
                ? Workflow.ExecuteLocalActivityAsync("Fail", [], new() { StartToCloseTimeout = timeout, RetryPolicy = policy })
                : Workflow.ExecuteActivityAsync("Fail", [], new() { StartToCloseTimeout = timeout, RetryPolicy = policy });
        }
    }
}
