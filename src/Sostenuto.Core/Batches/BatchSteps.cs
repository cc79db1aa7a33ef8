using Sostenuto.Core.Activities;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Signals;

namespace Sostenuto.Core.Batches;

/// <summary>The batch operations that are one step of each run. Deleting and resetting are more than that.</summary>
internal static class BatchSteps
{
    public static void Apply(Step step, StartBatchOperationRequest request, string requestId)
    {
        var identity = BatchRequests.Operation(request).Identity;
        Link[] links = [new() { BatchJob = new() { JobId = request.JobId } }];
        switch (request)
        {
            case { TerminationOperation: { } o }:
                RunClosing.Terminate(
                    step,
                    new TerminateWorkflowExecutionRequest
                    {
                        Reason = request.Reason,
                        Details = o.Details,
                        Identity = identity,
                        Links = { links },
                    });
                break;
            case { CancellationOperation: not null }:
                RunClosing.RequestCancel(step, new() { Reason = request.Reason, Identity = identity, Links = { links } });
                break;
            case { SignalOperation: { } o }:
                WorkflowSignals.Deliver(step, new()
                {
                    SignalName = o.Signal,
                    Input = o.Input,
                    Header = o.Header,
                    Identity = identity,
                    RequestId = requestId,
                    Links = { links },
                });
                break;
            case { UnpauseActivitiesOperation: { } o }:
                ActivityControl.Unpause(
                    step,
                    new(o.MatchAll ? new() { UnpauseAll = true } : new() { Type = o.Type })
                    {
                        ResetAttempts = o.ResetAttempts,
                        ResetHeartbeat = o.ResetHeartbeat,
                        Jitter = o.Jitter,
                    });
                break;
            case { ResetActivitiesOperation: { } o }:
                ActivityControl.Reset(
                    step,
                    new(o.MatchAll ? new() { MatchAll = true } : new() { Type = o.Type })
                    {
                        ResetHeartbeat = o.ResetHeartbeat,
                        KeepPaused = o.KeepPaused,
                        Jitter = o.Jitter,
                        RestoreOriginalOptions = o.RestoreOriginalOptions,
                    });
                break;
            case { UpdateActivityOptionsOperation: { } o }:
                ActivityControl.UpdateOptions(step, BatchRequests.OptionsUpdate(o));
                break;
            default:
                throw new InvalidOperationException($"{request.OperationCase} is not one step.");
        }
    }
}
