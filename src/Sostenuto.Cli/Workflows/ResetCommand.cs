using Sostenuto.Core.Resets;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Cli.Workflows;

internal static class ResetCommand
{
    private enum Point
    {
        Unspecified,
        FirstWorkflowTask,
        LastWorkflowTask,
        LastContinuedAsNew,
    }

    public static Command Create()
    {
        var command = new Command("reset", "Make a new run that goes on from an earlier workflow task.");
        var targets = new Targets(command);
        var eventId = command.Takes<long?>("--event-id -e", "The event that starts or ends that task.", "id");
        var type = command.TakesOneOf<Point>("--type -t", "That task, in place of --event-id.");
        var excluded = command.Takes<string[]>("--reapply-exclude", "What is not sent again. Repeatable.", "All|Signal|Update");
        return command.Calls(call =>
        {
            var options = Options(call.Get(eventId), call.Get(type));
            options.ResetReapplyExcludeTypes.Add((call.Get(excluded) ?? []).SelectMany(Exclusions).Distinct());
            var ofPrevious = call.Get(type) == Point.LastContinuedAsNew;
            return targets.ActAsync(
                call,
                async run => await ResetAsync(call, ofPrevious ? await PreviousAsync(run) : run, options, targets.Reason(call)),
                () => ofPrevious || options.HasWorkflowTaskId
                    ? throw RefusalException.Invalid("With --query, give --type FirstWorkflowTask or LastWorkflowTask.")
                    : new() { ResetOperation = new() { Options = options, Identity = Invocation.Identity } });
        });
    }

    private static ResetOptions Options(long? eventId, Point type) => (eventId, type) switch
    {
        ({ } id, Point.Unspecified) => new() { WorkflowTaskId = id },
        (null, Point.FirstWorkflowTask) => new() { FirstWorkflowTask = new() },
        (null, not Point.Unspecified) => new() { LastWorkflowTask = new() },
        _ => throw RefusalException.Invalid("Give either --event-id or --type."),
    };

    private static ResetReapplyExcludeType[] Exclusions(string name) => name.ToLowerInvariant() switch
    {
        "signal" => [ResetReapplyExcludeType.Signal],
        "update" => [ResetReapplyExcludeType.Update],
        "all" => [ResetReapplyExcludeType.Signal, ResetReapplyExcludeType.Update],
        _ => throw RefusalException.Invalid($"--reapply-exclude must be All, Signal or Update, but is '{name}'."),
    };

    private static async Task<RunReader> PreviousAsync(RunReader run) =>
        (await run.EventsAsync().FirstAsync()).WorkflowExecutionStartedEventAttributes.ContinuedExecutionRunId is [_, ..] previous
            ? new(run.Api, run.Namespace, new(run.Execution) { RunId = previous })
            : throw RefusalException.Unmet("The run did not continue from another.");

    private static async Task ResetAsync(Invocation call, RunReader run, ResetOptions options, string reason)
    {
        // Beyond the history come the events of a task that keeps failing, which are not stored.
        var length = (int)(await run.DescribeAsync()).WorkflowExecutionInfo.HistoryLength;
        var history = await run.EventsAsync().Take(options.HasWorkflowTaskId ? 0 : length).ToListAsync();
        var eventId = ResetPoints.Find(options, history);
        var reset = await call.Api.CallAsync<ResetWorkflowExecutionRequest, ResetWorkflowExecutionResponse>(new()
        {
            Namespace = call.Namespace,
            WorkflowExecution = run.Execution,
            WorkflowTaskFinishEventId = eventId,
            ResetReapplyExcludeTypes = { options.ResetReapplyExcludeTypes },
            Reason = reason,
            Identity = Invocation.Identity,
            RequestId = Invocation.NewId(),
        });
        call.Output.Say(reset, $"Reset {run.Execution.WorkflowId} to event {eventId}. Its new run is {reset.RunId}.");
    }
}
