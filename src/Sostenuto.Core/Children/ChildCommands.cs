using Sostenuto.Core.Externals;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Children;

/// <summary>What a parent asks of its children: to start, and to stop when it closes.</summary>
internal static class ChildCommands
{
    public static void Validate(StartChildWorkflowExecutionCommandAttributes command, Step step)
    {
#pragma warning disable CS0612 // The field is deprecated, but SDKs fill it in.
        ExternalRequests.RequireOwnNamespace(command.Namespace, step);
#pragma warning restore CS0612
        Require.Known(command.ParentClosePolicy, "parent_close_policy");
        var request = ChildStart.Request(Initiated(step, command, completedEventId: 0));
        request.VersioningOverride = command.VersioningOverride;
        RunStart.Validate(request, step.Limits, step.SearchSchema);
    }

    public static void Start(Step step, CommandOrigin origin, StartChildWorkflowExecutionCommandAttributes command)
    {
        var eventId = step.Append(EventType.StartChildWorkflowExecutionInitiated, origin.Mark(new()
        {
            StartChildWorkflowExecutionInitiatedEventAttributes =
                WithDefaults(Initiated(step, command, origin.CompletedEventId), step),
        }));
        AskAfter(step, step.Run.Children[eventId]);
    }

    /// <summary>Posts the letter that starts the child if need be, and that learns what has become of it.</summary>
    public static void AskAfter(Step step, PendingChild child) => step.Run.Outbox.Post(
        child.StartedEventId == 0 ? Errand.StartChild : Errand.FindChild,
        child.WorkflowId,
        step.Now,
        child.InitiatedEventId,
        child.FirstRunId);

    public static void ApplyClosePolicies(Step step)
    {
        if (step.Run.Children.Count > 0) ApplyClosePolicies(step.Run, step.Run.Children.Values, step);
    }

    /// <summary>
    /// Stops the children of <paramref name="parent"/> as their policies say, through the outbox of the step's run.
    /// </summary>
    public static void ApplyClosePolicies(Run parent, IEnumerable<PendingChild> children, Step step)
    {
        var starts = parent.Outbox.All.Where(letter => letter.Errand == Errand.StartChild).ToDictionary(letter => letter.EventId);
        foreach (var child in children.OrderBy(child => child.InitiatedEventId))
        {
            var policy = (ParentClosePolicy)child.ParentClosePolicy;
            if (policy == ParentClosePolicy.Abandon) continue;

            // A child that has not begun never does. Its start may be on its way, though, so the second letter still goes.
            if (starts.TryGetValue(child.InitiatedEventId, out var start)) parent.Outbox.Remove(start);
            var errand = policy == ParentClosePolicy.RequestCancel ? Errand.CancelChain : Errand.TerminateChain;
            step.Run.Outbox.Post(errand, child.WorkflowId, step.Now, runId: child.FirstRunId);
        }
    }

    private static StartChildWorkflowExecutionInitiatedEventAttributes Initiated(
        Step step, StartChildWorkflowExecutionCommandAttributes command, long completedEventId) => new()
        {
            Namespace = step.Namespace,
            NamespaceId = step.Run.Workflow.NamespaceId.ToString(),
            WorkflowId = command.WorkflowId,
            WorkflowType = command.WorkflowType,
            TaskQueue = NormalQueue.Of(command.TaskQueue, step.Run.Record),
            Input = command.Input,
            WorkflowExecutionTimeout = command.WorkflowExecutionTimeout,
            WorkflowRunTimeout = command.WorkflowRunTimeout,
            WorkflowTaskTimeout = command.WorkflowTaskTimeout,
            ParentClosePolicy = command.ParentClosePolicy == default ? ParentClosePolicy.Terminate : command.ParentClosePolicy,
            WorkflowIdReusePolicy = command.WorkflowIdReusePolicy,
            RetryPolicy = command.RetryPolicy,
            CronSchedule = command.CronSchedule,
            Header = command.Header,
            Memo = command.Memo,
            SearchAttributes = command.SearchAttributes,
            Priority = command.Priority,
            WorkflowTaskCompletedEventId = completedEventId,
        };

    /// <summary>The parent's history shows the options that the child really gets.</summary>
    private static StartChildWorkflowExecutionInitiatedEventAttributes WithDefaults(
        StartChildWorkflowExecutionInitiatedEventAttributes child, Step step)
    {
        var timeouts =
            RunTimeouts.Of(child.WorkflowExecutionTimeout, child.WorkflowRunTimeout, child.WorkflowTaskTimeout, step.Limits);
        child.WorkflowRunTimeout = Micros.ToDuration(timeouts.Run);
        child.WorkflowTaskTimeout = Micros.ToDuration(timeouts.Task);
        if (child.RetryPolicy is { } policy) child.RetryPolicy = RetryPolicies.WithDefaults(policy, step.Limits.WorkflowRetry);
        if (child.WorkflowIdReusePolicy == default) child.WorkflowIdReusePolicy = WorkflowIdReusePolicy.AllowDuplicate;
        return child;
    }
}
