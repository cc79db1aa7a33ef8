using System.Text;
using Temporalio.Common;

namespace Sostenuto.Tests.Cli;

[UsuallyOn(Deployments.Sqlite)]
public sealed class WorkflowCommandTests : ServerTest
{
    private CommandLine Cli => CommandLine.For(Address);

    [ServerFact]
    public async Task A_workflow_is_started_signalled_queried_and_shown_for_a_replayer()
    {
        await RegisterAsync(SearchAttributeKey.CreateKeyword("Customer"));
        var started = await Cli.JsonAsync(
            "workflow", "start", "--type", "Account", "-t", Queue, "-w", "account", "-i", "5", "--run-timeout", "1h30m",
            "--search-attribute", "Customer=\"Ada\"", "--memo", "note={\"a\": 1}", "--id-reuse-policy", "rejectduplicate");
        Assert.Matches(
            $"Run id +{started.GetProperty("runId")}(?s).*Customer +\"Ada\".*No worker is polling task queue queue",
            await Cli.SucceedsAsync("workflow", "describe", "-w", "account"));
        var account = Client.GetWorkflowHandle<Account, int>("account");
        Assert.Equal(5_400, (await account.DescribeFullyAsync()).ExecutionConfig.WorkflowRunTimeout.Seconds);

        RunWorker<Account>();
        using var folder = new TempFolder();
        await File.WriteAllTextAsync(folder.File("tip.json"), "2\r\n", Encoding.Unicode);
        await Cli.SucceedsAsync("workflow", "signal", "-w", "account", "--name", "Tip", "--input-file", folder.File("tip.json"));
        var answer = await Cli.JsonAsync("workflow", "query", "-w", "account", "--name", "Balance");
        Assert.Equal(7, answer.GetProperty("queryResult")[0].GetInt32());

        await account.SignalAsync(a => a.EndAsync("close"));
        var json = await Cli.SucceedsAsync("workflow", "show", "-w", "account", "--follow", "-o", "json");
        var history = WorkflowHistory.FromJson("account", json);
        Assert.Equal((await account.FetchHistoryAsync()).Events, history.Events);
        await Replay.AllAsync([history], WorkflowDefinition.Create<Account>());
    }

    [ServerFact]
    public async Task Execute_shows_events_follows_a_new_run_and_outlasts_a_restart()
    {
        await AllowShortRunsAsync();
        RunWorker<Account>();
        using var execute = Cli.Start("workflow", "execute", "--type", "Account", "-t", Queue, "-w", "account", "-i", "41");
        await execute.LineAsync("WorkflowTaskCompleted");
        await StopWorkersAsync();
        await AllowShortRunsAsync();
        RunWorker<Account>();

        var account = Client.GetWorkflowHandle<Account>("account");
        await account.SignalAsync(a => a.EndAsync("renew"));
        await execute.LineAsync("WorkflowExecutionContinuedAsNew");
        await account.SignalAsync(a => a.TipAsync(1));
        await account.SignalAsync(a => a.EndAsync("close"));

        Assert.Equal(0, await execute.ExitCodeAsync());
        Assert.Matches("Status +Completed\nResult +42$", execute.Output);
    }

    [ServerFact]
    public async Task A_run_is_cancelled_terminated_and_reset_and_its_result_gives_the_exit_code()
    {
        var workflow = await Manual.StartWithAsync("workflow", ManualWorker.Marker());
        await Cli.SucceedsAsync("workflow", "cancel", "-w", "workflow");
        Assert.Contains(EventType.WorkflowExecutionCancelRequested, await workflow.EventTypesAsync());

        await Cli.SucceedsAsync("workflow", "terminate", "-w", "workflow", "--reason", "a mistake");
        var (exitCode, output, _) = await Cli.RunAsync("workflow", "result", "-w", "workflow");
        Assert.Equal(1, exitCode);
        Assert.Matches("Status +Terminated\nReason +a mistake", output);
        await Cli.FailsAsync("has closed already: terminated", "workflow", "cancel", "-w", "workflow");

        var reset = await Cli.JsonAsync("workflow", "reset", "-w", "workflow", "--type", "LastWorkflowTask", "--reason", "again");
        Assert.Equal(reset.GetProperty("runId").GetString(), (await Manual.PollAsync()).WorkflowExecution.RunId);
    }

    [ServerFact]
    public async Task A_run_whose_first_task_keeps_failing_is_explained_to_who_waits_and_can_be_reset()
    {
        await Manual.StartAsync();
        await Manual.FailAsync(await Manual.PollAsync());
        using var result = Cli.Start("workflow", "result", "-w", "workflow");
        await UntilAsync(() => result.Errors.Contains("warning: Its workflow task has failed once"));

        Assert.Contains("to event 3", await Cli.SucceedsAsync("workflow", "reset", "-w", "workflow", "-t", "LastWorkflowTask"));
        Assert.Equal(1, await result.ExitCodeAsync());
    }

    [ServerFact]
    public async Task A_query_acts_on_all_that_match_but_only_after_a_yes()
    {
        foreach (var id in (string[])["a1", "a2", "b1"]) await Manual.StartAsync(id);
        string[] terminate = ["workflow", "terminate", "--query", "WorkflowId STARTS_WITH 'a'"];

        var unasked = await Cli.RunAsync(terminate);
        Assert.Equal(2, unasked.ExitCode);
        Assert.Matches("^2 workflows .*\n.*Nothing was done", unasked.Errors);
        Assert.Equal(3, await CountAsync("ExecutionStatus = 'Running'"));

        Assert.Equal("Done: 2. Failed: 0.", await Cli.SucceedsAsync([.. terminate, "--yes"]));
        var running = await Cli.JsonAsync("workflow", "list", "-q", "ExecutionStatus = 'Running'");
        Assert.Equal("b1", $"{Assert.Single(running.EnumerateArray()).GetProperty("execution").GetProperty("workflowId")}");
        Assert.Equal(2, (await Cli.SucceedsAsync("workflow", "list", "--limit", "2", "-o", "jsonl")).Split('\n').Length);
    }

    [ServerFact]
    public async Task Users_text_cannot_act_on_the_terminal()
    {
        const string Hostile = "\u001b]0;owned\u0007\u009b2J\r\nfake\u202e";
        var workflow = await Client.StartWorkflowAsync(Hostile, [Hostile], new(Hostile, Hostile));
        await workflow.SignalAsync(Hostile, [Hostile]);
        await workflow.TerminateAsync(Hostile);

        string[][] commands =
        [
            ["list"], ["describe", "-w", Hostile], ["show", "-w", Hostile, "--detailed"], ["show", "-w", Hostile, "-o", "json"],
            ["result", "-w", Hostile, "-o", "json"], ["describe", "-w", $"{Hostile}?"],
        ];
        foreach (var command in commands)
        {
            var (_, output, errors) = await Cli.RunAsync(["workflow", .. command]);
            Assert.Contains("owned", output + errors);
            Assert.DoesNotMatch("[\u001b\u0007\u009b\u202e]|\nfake", output + errors);
        }
    }

    [ServerFact]
    public async Task A_mistake_is_one_line_and_an_exit_code()
    {
        string[] start = ["workflow", "start", "--type", "A", "-t", Queue];
        await Cli.FailsAsync("--input is not JSON", [.. start, "-i", "Ada"]);
        await Cli.FailsAsync("--run-timeout must be a duration", [.. start, "--run-timeout", "soon"]);
        await Cli.FailsAsync("Give --workflow-id", "workflow", "terminate", "-w", "a", "-q", "WorkflowId = 'b'");
        await Cli.FailsAsync("Cannot reach a server", "--address", $"{Ports.Loopback()}", "workflow", "-n", "a", "list");
        await Cli.FailsAsync("Must be one of: 'table' 'text'", "workflow", "list", "-o", "none");
        await new CommandLine(("TEMPORAL_ADDRESS", Address), ("TEMPORAL_NAMESPACE", "elsewhere"))
            .FailsAsync("Namespace elsewhere is not found", start);
        Assert.Equal(0, await CountAsync(""));
    }
}
