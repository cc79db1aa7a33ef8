using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Stage = Temporalio.Api.Enums.V1.UpdateWorkflowExecutionLifecycleStage;

namespace Sostenuto.Core.Updates;

/// <summary>How far an update has come.</summary>
/// <param name="Stage">The last stage that it has reached.</param>
/// <param name="Failure">Its outcome, if that is a failure which history does not hold.</param>
/// <param name="CompletedEventId">The event that holds its outcome.</param>
/// <param name="PassedTo">The run that has taken it over.</param>
internal sealed record UpdateStatus(Stage Stage, Failure? Failure = null, long CompletedEventId = 0, Guid? PassedTo = null)
{
    /// <summary>Returns null if the run knows of no such update, or has closed without accepting it.</summary>
    public static UpdateStatus? Of(Run run, string id)
    {
        if (run.Updates.Find(id) is { AcceptedEventId: > 0 } update)
        {
            if (update.CompletedEventId > 0) return new(Stage.Completed, CompletedEventId: update.CompletedEventId);
            return run.IsOpen ? new(Stage.Accepted) : new(Stage.Completed, Abandoned());
        }

        if (run.WaitingUpdates.Find(id) is { } waiting)
        {
            if (run.IsOpen) return new(Stage.Admitted);
            return waiting.PassedToRunId is "" ? null : new(Stage.Admitted, PassedTo: Guid.Parse(waiting.PassedToRunId));
        }

        if (run.RejectedUpdates.Find(id) is { } rejected) return new(Stage.Completed, Failure.Parser.ParseFrom(rejected.Failure));
        return run.Updates.Find(id) is null ? null : new(Stage.Completed, Failures.Server("The update was rejected."));
    }

    private static Failure Abandoned() => Failures.Application(
        "AcceptedUpdateCompletedWorkflow", "Workflow Update failed because the Workflow completed before the Update completed.");
}
