namespace Sostenuto.Tests.TemporalCli;

public sealed class WorkflowVerbTests : TemporalCliTest
{
    private Task<string> OpenAsync(string id, string flags = "") =>
        PrintsAsync($"workflow start -t shop --type Account -w {id} -i 10 {flags}", $"WorkflowId {id}", "TaskQueue shop");

    [ServerFact]
    public async Task A_workflow_is_started_signalled_updated_queried_and_read()
    {
        await OpenAsync("a", """--memo 'Note="urgent"' --search-attribute 'Customer="ann"' --static-summary Savings""");
        await FailsAsync("workflow start -t shop --type Account -w a -i 10 --fail-existing", "already");
        await PrintsAsync("workflow signal -w a --name Tip -i 1", "Signal workflow succeeded");
        await PrintsAsync("workflow update execute -w a --name Deposit -i 4 --update-id first", "Result 15");
        await FailsAsync("workflow update execute -w a --name Deposit -i -1", "must be a non-negative value");
        await PrintsAsync(
            "workflow update start -w a --name Deposit -i 5 --update-id second --wait-for-stage accepted", "UpdateID second");
        await PrintsAsync("workflow update result -w a --update-id second", "Result 20");
        await PrintsAsync("workflow update describe -w a --update-id first", "Stage Completed");
        await PrintsAsync("workflow query -w a --name Balance", "QueryResult 20");
        await FailsAsync("workflow query -w a --name Missing", "known queries: [Balance]");
        await PrintsAsync("workflow stack -w a", "WaitConditionAsync");
        await PrintsAsync("workflow metadata -w a", "Deposit", "Balance", "Tip");
        await PrintsAsync("workflow describe -w a", "Type Account", "urgent", "Customer", "Savings", "Pending Activities: 0");

        await PrintsAsync("""workflow signal -w a --name End -i '"close"'""");
        await PrintsAsync("workflow result -w a", "Status COMPLETED", "Result 20");
        await PrintsAsync("workflow show -w a", "WorkflowExecutionSignaled", "WorkflowExecutionUpdateCompleted", "Result 20");
        await PrintsAsync("workflow show -w a --detailed", "signalName: Tip");
        await PrintsAsync("workflow trace -w a", "Account");
        var events = (await JsonAsync("workflow show -w a")).GetProperty("events").EnumerateArray().ToList();
        Assert.Equal(Enumerable.Range(1, events.Count).Select(id => $"{id}"), events.Select(e => $"{e.GetProperty("eventId")}"));
        Assert.Equal("EVENT_TYPE_WORKFLOW_EXECUTION_COMPLETED", $"{events[^1].GetProperty("eventType")}");
        await FailsAsync("workflow describe -w missing", "not found");
    }

    [ServerFact]
    public async Task A_workflow_is_executed_or_started_by_a_message()
    {
        await PrintsAsync(
            "workflow execute -t shop --type Counter -w c", "WorkflowTaskCompleted", "Status COMPLETED", "Result 1");
        await PrintsAsync(
            "workflow signal-with-start -t shop --type Account -w s -i 10 --signal-name Tip --signal-input 2", "WorkflowId s");
        await PrintsAsync("workflow query -w s --name Balance", "QueryResult 12");
        await PrintsAsync(
            "workflow execute-update-with-start -t shop --type Account -w u -i 10 --id-conflict-policy Fail "
            + "--update-name Deposit --update-input 3",
            "Result 13");
    }

    [ServerFact]
    public async Task Workflows_are_cancelled_terminated_listed_counted_and_deleted()
    {
        await OpenAsync("cancelled");
        await OpenAsync("terminated");
        await OpenAsync("open", """--search-attribute 'Customer="ann"'""");
        await PrintsAsync("workflow cancel -w cancelled", "Canceled workflow");
        await FailsAsync("workflow result -w cancelled", "Status CANCELED");
        await PrintsAsync("workflow terminate -w terminated --reason Obsolete", "Workflow terminated");
        await PrintsAsync("workflow show -w terminated --detailed", "WorkflowExecutionTerminated", "reason: Obsolete");

        await PrintsAsync("workflow list", "Running open Account", "Terminated terminated Account", "Canceled cancelled Account");
        var listed = await JsonAsync("""workflow list -q 'Customer = "ann"'""");
        Assert.Equal("open", $"{Assert.Single(listed.EnumerateArray()).GetProperty("execution").GetProperty("workflowId")}");
        Assert.Equal(3, (await JsonAsync("workflow list --page-size 1")).GetArrayLength());
        await PrintsAsync("workflow count -q 'GROUP BY ExecutionStatus'", "Total: 3", "Group total: 1, values: Running");
        await FailsAsync("workflow list -q 'Colour = 1'", "Colour");

        await PrintsAsync("workflow delete -w terminated", "Delete workflow succeeded");
        await UntilPrintsAsync("workflow count", "Total: 2");
        await UntilFailsAsync("workflow describe -w terminated");
    }

    [ServerFact]
    public async Task A_reset_runs_a_workflow_again_with_or_without_its_signals()
    {
        await OpenAsync("a");
        await PrintsAsync("workflow query -w a --name Balance", "QueryResult 10");
        await PrintsAsync("workflow signal -w a --name Tip -i 1");
        await PrintsAsync("workflow query -w a --name Balance", "QueryResult 11");

        await PrintsAsync("workflow reset -w a --type LastWorkflowTask --reason Again", "Resetting workflow a");
        await PrintsAsync("workflow query -w a --name Balance", "QueryResult 11");
        await PrintsAsync("workflow reset -w a --type FirstWorkflowTask --reason Again", "to event ID 4");
        await PrintsAsync("workflow query -w a --name Balance", "QueryResult 11");
        await PrintsAsync("workflow reset -w a --event-id 4 --reapply-exclude Signal --reason Afresh");
        await PrintsAsync("workflow query -w a --name Balance", "QueryResult 10");
        await UntilPrintsAsync("""workflow count -q 'ExecutionStatus = "Terminated"'""", "Total: 3");
    }

    [ServerFact]
    public async Task A_filter_starts_a_batch_that_can_be_followed_and_stopped()
    {
        const string Accounts = """-q 'WorkflowType = "Account"' --yes""";
        foreach (var id in new[] { "a", "b", "c" }) await OpenAsync(id);
        var signal = JobOf(await PrintsAsync($"workflow signal {Accounts} --name Tip -i 5 --reason Bonus"));
        await UntilPrintsAsync($"batch describe --job-id {signal}", "State Completed");
        await PrintsAsync($"batch describe --job-id {signal}", "Type Signal", "CompletedCount 3/3", "FailureCount 0/3");
        await PrintsAsync("workflow query -w b --name Balance", "QueryResult 15");

        var slow = JobOf(await PrintsAsync($"workflow signal {Accounts} --name Tip -i 1 --rps 0.001"));
        await PrintsAsync($"batch terminate --job-id {slow} --reason Mistake", $"Terminated Batch Job '{slow}'");
        await UntilPrintsAsync("batch list", $"{slow} Failed");
        await PrintsAsync("batch list", $"{signal} Completed");

        await PrintsAsync($"workflow terminate {Accounts} --reason Obsolete");
        await UntilPrintsAsync("""workflow count -q 'ExecutionStatus = "Terminated"'""", "Total: 3");

        static string JobOf(string output) => output.Split("Started batch for job ID: ")[1].Trim();
    }
}
