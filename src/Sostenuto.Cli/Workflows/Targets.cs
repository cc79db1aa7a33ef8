namespace Sostenuto.Cli.Workflows;

/// <summary>The flags of a verb that acts on one run, or as a batch operation on all that match a query.</summary>
internal sealed class Targets(Command command)
{
    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(0.25);

    private readonly RunFlags _run = new(command, isRequired: false);
    private readonly Option<string> _query = command.Takes<string>("--query -q", "All that match, in place of one.", "query");
    private readonly Option<string> _reason = command.Takes<string>("--reason", "Why.", "text");
    private readonly Option<float> _rate = command.Takes<float>("--rps", "With --query, at most this many a second.", "number");
    private readonly YesFlag _yes = new(command);

    public string Reason(Invocation call) => call.Get(_reason) ?? "Requested from the command line";

    public void Confirm(Invocation call, string question) => _yes.Confirm(call.Parsed, question);

    /// <summary>Returns the exit code. <paramref name="onOne"/> prints its own outcome.</summary>
    public async Task<int> ActAsync(Invocation call, Func<RunReader, Task> onOne, Func<StartBatchOperationRequest> onMany)
    {
        switch (call.Parsed.Has(_run.WorkflowId), call.Text(_query).Trim())
        {
            case (true, "") when !call.Parsed.Has(_rate):
                await onOne(_run.Reader(call));
                return 0;
            case (false, [_, ..] query) when !call.Parsed.Has(_run.RunId):
                return await RunBatchAsync(call, query, onMany());
            default:
                throw RefusalException.Invalid("Give --workflow-id, perhaps with --run-id, or --query, perhaps with --rps.");
        }
    }

    private async Task<int> RunBatchAsync(Invocation call, string query, StartBatchOperationRequest batch)
    {
        var count = (await ListCommands.CountAsync(call, query)).Count;
        Confirm(call, $"{Words.Count(count, "workflow")} in namespace {call.Namespace} will get '{command.Name}'. Go on?");
        (batch.Namespace, batch.JobId, batch.VisibilityQuery) = (call.Namespace, Invocation.NewId(), query);
        (batch.Reason, batch.MaxOperationsPerSecond) = (Reason(call), call.Get(_rate));
        await call.Api.CallAsync<StartBatchOperationRequest, StartBatchOperationResponse>(batch);
        Terminal.Aside($"Batch operation {batch.JobId} has begun. It goes on even if this command is stopped.");

        var job = await FollowAsync(call, batch.JobId);
        call.Output.Say(job, $"Done: {job.CompleteOperationCount}. Failed: {job.FailureOperationCount}.");
        return job is { State: BatchOperationState.Completed, FailureOperationCount: 0 } ? 0 : 1;
    }

    private static async Task<DescribeBatchOperationResponse> FollowAsync(Invocation call, string jobId)
    {
        using var progress = new ProgressLine("Working");
        for (; ; await Task.Delay(LookInterval, call.Stop))
        {
            var job = await call.Api.CallAsync<DescribeBatchOperationRequest, DescribeBatchOperationResponse>(
                new() { Namespace = call.Namespace, JobId = jobId });
            if (job.State != BatchOperationState.Running) return job;
            progress.Report(job.CompleteOperationCount + job.FailureOperationCount, job.TotalOperationCount);
        }
    }
}
