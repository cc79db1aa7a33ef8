using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Chains;

/// <summary>The command with which a workflow hands over to a fresh run of itself.</summary>
internal static class ContinueAsNew
{
    public static void Validate(ContinueAsNewWorkflowExecutionCommandAttributes command, Step step)
    {
        Require.NotNegative(command.BackoffStartInterval, "backoff_start_interval");
        Require.NotNegative(command.WorkflowRunTimeout, "workflow_run_timeout");
        Require.NotNegative(command.WorkflowTaskTimeout, "workflow_task_timeout");
        RunStart.Validate(Request(command, step.Run), step.Limits, step.SearchSchema);
    }

    public static void Apply(Step step, CommandOrigin origin, ContinueAsNewWorkflowExecutionCommandAttributes command)
    {
        var request = Request(command, step.Run);
        var backoff = RunChains.Paced(step, Micros.Of(command.BackoffStartInterval));
        step.Successor = new(step.NewId(), ContinueAsNewInitiator.Workflow, backoff, Request: request);
        request.UserMetadata = origin.Command.UserMetadata;

        RunClosing.Close(step, EventType.WorkflowExecutionContinuedAsNew, origin.Mark(new()
        {
            WorkflowExecutionContinuedAsNewEventAttributes = new()
            {
                NewExecutionRunId = step.Successor.RunId.ToString(),
                WorkflowType = request.WorkflowType,
                TaskQueue = request.TaskQueue,
                Input = request.Input,
                WorkflowRunTimeout = request.WorkflowRunTimeout,
                WorkflowTaskTimeout = request.WorkflowTaskTimeout,
                BackoffStartInterval = command.BackoffStartInterval,
                Initiator = ContinueAsNewInitiator.Workflow,
                LastCompletionResult = request.LastCompletionResult,
                Header = request.Header,
                Memo = request.Memo,
                SearchAttributes = request.SearchAttributes,
                WorkflowTaskCompletedEventId = origin.CompletedEventId,
            },
        }));
    }

    /// <summary>The type, queue and timeouts stay unless the command changes them. SDKs fill in the rest.</summary>
    private static StartWorkflowExecutionRequest Request(ContinueAsNewWorkflowExecutionCommandAttributes command, Run run)
    {
        var record = run.Record;
        return new()
        {
            WorkflowId = run.Workflow.WorkflowId,
            WorkflowType = new() { Name = command.WorkflowType?.Name is { Length: > 0 } type ? type : record.WorkflowType },
            TaskQueue = NormalQueue.Of(command.TaskQueue, record),
            Input = command.Input,
            WorkflowExecutionTimeout = Micros.ToDuration(record.ExecutionTimeoutMicros),
            WorkflowRunTimeout = Given(command.WorkflowRunTimeout, record.RunTimeoutMicros),
            WorkflowTaskTimeout = Given(command.WorkflowTaskTimeout, record.TaskTimeoutMicros),
            RetryPolicy = command.RetryPolicy,
            CronSchedule = command.CronSchedule,
            Memo = command.Memo,
            SearchAttributes = command.SearchAttributes,
            Header = command.Header,
            ContinuedFailure = command.Failure,
            LastCompletionResult = command.LastCompletionResult,
            Priority = Stored.Message(record.Priority, Priority.Parser),
        };

        static Duration Given(Duration? asked, long micros) => Micros.ToDuration(Micros.Of(asked) is > 0 and var m ? m : micros);
    }
}
