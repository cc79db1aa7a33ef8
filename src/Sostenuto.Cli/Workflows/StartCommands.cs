using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;

namespace Sostenuto.Cli.Workflows;

/// <summary>The verbs that start a workflow, or wait for its end.</summary>
internal static class StartCommands
{
    private const string Exits = "Exits with 1 unless it completes.";

    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(3);

    public static Command Start()
    {
        var command = new Command("start", "Start a workflow.");
        var flags = new StartFlags(command);
        return command.Calls(async call => call.Output.Print(await flags.StartAsync(call), run => Terminal.Facts(
            ("Workflow id", run.WorkflowId),
            ("Run id", run.RunId),
            ("Type", run.Type),
            ("Namespace", run.Namespace),
            ("Task queue", run.TaskQueue))));
    }

    public static Command Execute()
    {
        var command = new Command("execute", $"Start a workflow, show its events as they come, and print its result. {Exits}");
        var (flags, detailed) = (new StartFlags(command), EventLines.Detailed(command));
        return command.Calls(async call =>
        {
            var run = await flags.StartAsync(call);
            return await AwaitAsync(
                call, new() { WorkflowId = run.WorkflowId, RunId = run.RunId }, !call.Output.IsJson, call.Get(detailed));
        });
    }

    public static Command Result()
    {
        var command = new Command("result", $"Wait for a workflow, and print its result. {Exits}");
        var run = new RunFlags(command);
        return command.Calls(async call =>
        {
            var reader = run.Reader(call);
            await reader.DescribeAsync();
            return await AwaitAsync(call, reader.Execution, showsEvents: false);
        });
    }

    public static IEnumerable<(string, string?)> Facts(RunEnding? ending) =>
    [
        ("Result", PayloadText.Of(ending?.Result, int.MaxValue)),
        ("Failure", PayloadText.Of(ending?.Failure)),
        ("Reason", ending?.Reason),
        ("Next run", ending?.NextRunId),
    ];

    /// <summary>Follows continue-as-new, retries and cron, as the SDKs do.</summary>
    private static async Task<int> AwaitAsync(Invocation call, WorkflowExecution run, bool showsEvents, bool detailed = false)
    {
        HistoryEvent last;
        RunEnding? ending;
        using (var progress = new ProgressLine($"Waiting for workflow {run.WorkflowId}"))
        {
            do
            {
                var reader = new RunReader(call.Api, call.Namespace, run);
                var closing = showsEvents ? EventLines.FollowAsync(reader, progress, detailed) : reader.AwaitCloseAsync();
                await WarnOfTroubleAsync(reader, closing, progress);
                last = await closing;
                ending = RunEnding.Of(last);
                if (ending?.NextRunId is [_, ..] next) run = new(run) { RunId = next };
            }
            while (ending?.NextRunId is [_, ..]);
        }

        var result = ending?.Result?.Payloads_.Select(Json.ValueOf).ToList() ?? [];
        var outcome = new
        {
            run.WorkflowId,
            run.RunId,
            Status = Words.Of(ending?.Status ?? default).ToUpperInvariant().Replace(' ', '_'),
            CloseEvent = last,
            Result = result.Count > 1 ? result : result.FirstOrDefault(),
        };
        call.Output.Print(outcome, _ =>
        {
            if (showsEvents) Terminal.Say("");
            Terminal.Facts([("Workflow id", run.WorkflowId), ("Status", Words.Of(ending?.Status ?? default)), .. Facts(ending)]);
        });
        return ending?.Status == WorkflowExecutionStatus.Completed ? 0 : 1;
    }

    /// <summary>A mistyped task queue would otherwise look like a slow workflow. It warns once, and then returns.</summary>
    private static async Task WarnOfTroubleAsync(RunReader reader, Task closing, ProgressLine progress)
    {
        while (await Task.WhenAny(closing, Task.Delay(LookInterval)) != closing)
        {
            try
            {
                if (await InspectCommands.WaitsAsync(reader, await reader.DescribeAsync()) is [{ IsTrouble: true } wait, ..])
                {
                    progress.Interrupt(() => Terminal.Warn($"{wait.Text} {PayloadText.Of(wait.Error)}".TrimEnd()));
                    return;
                }
            }
            catch (RefusalException)
            {
                // If the cause lasts, the wait itself reports it.
            }
        }
    }
}
