using Temporalio.Client.Schedules;

namespace Sostenuto.Tests.Retention;

public sealed class RetentionTests : ServerTest
{
    private static readonly string[] Tables =
        ["runs", "run_parts", "current_runs", "history", "wakeups", "backlog", "listings", "listing_values"];

    private long Rows => Tables.Sum(table => Store.Number($"SELECT count(*) FROM {table}"));

    private Task<DeleteWorkflowExecutionResponse> DeleteAsync(string runId = "") => Service.DeleteWorkflowExecutionAsync(
        new() { Namespace = "default", WorkflowExecution = new() { WorkflowId = "workflow", RunId = runId } });

    private Task<UpdateNamespaceResponse> KeepAsync(int hours) => Service.UpdateNamespaceAsync(
        new() { Namespace = "default", Config = new() { WorkflowExecutionRetentionTtl = new() { Seconds = hours * 3600 } } });

    [ServerFact]
    public async Task Closed_runs_go_when_their_time_is_up_and_open_ones_stay_and_nothing_polls_meanwhile()
    {
        await (await Manual.StartAsync("closed")).TerminateAsync();
        await Manual.StartAsync("open");
        await UntilAsync(() => Store.RetentionReads > 0);
        var reads = Store.RetentionReads;
        for (var hour = 0; hour < 71; hour++) Clock.Advance(TimeSpan.FromHours(1));
        Assert.Equal((2, reads), (await CountAsync(""), Store.RetentionReads));

        Clock.Advance(TimeSpan.FromHours(1));
        await UntilAsync(async () => await ListAsync("") is ["open"]);
        await RefusedAsync(Code.NotFound, "not found", () => Client.GetWorkflowHandle("closed").FetchHistoryAsync());
    }

    [ServerFact]
    public async Task A_shorter_retention_applies_to_the_runs_that_have_closed_already()
    {
        await (await Manual.StartAsync()).TerminateAsync();
        Clock.Advance(TimeSpan.FromHours(2));
        Assert.NotEqual(0, Rows);

        await KeepAsync(hours: 1);
        await UntilAsync(() => Rows == 0);
        await RefusedAsync(Code.NotFound, "not found", () => Client.GetWorkflowHandle("workflow").DescribeAsync());
    }

    [ServerFact(On = Deployments.Sqlite)]
    public async Task Under_steady_load_the_file_stops_growing()
    {
        await KeepAsync(hours: 1);
        var (pages, input) = (new List<long>(), new string('x', 5_000));
        for (var round = 0; round < 12; round++)
        {
            await Task.WhenAll(Enumerable.Range(0, 100).Select(async i =>
                await (await Client.StartWorkflowAsync("Job", [input], Options($"{round} {i}"))).TerminateAsync()));
            Clock.Advance(TimeSpan.FromMinutes(31));
            await UntilAsync(async () => await CountAsync("") == 100);
            pages.Add(Store.Number("PRAGMA page_count"));
        }

        // One round takes half of the file, so a leak of a twentieth of each would show.
        Assert.InRange(pages[^1], pages[3], pages[3] * 1.1);
    }

    [ServerFact]
    public async Task A_deleted_run_leaves_no_row_and_takes_no_other_run_with_it()
    {
        var first = await Manual.StartWithAsync("workflow", ManualWorker.Finish());
        await Manual.StartWithAsync("workflow", ManualWorker.Activity(), ManualWorker.Timer(Seconds(60)));

        await DeleteAsync();
        await RefusedAsync(Code.NotFound, "not found", () => DeleteAsync());
        Assert.Equal(WorkflowExecutionStatus.Completed, await first.StatusAsync());
        await DeleteAsync(first.RunId);
        Assert.Equal(0, Rows);
    }

    [ServerTheory]
    [InlineData(0)]
    [InlineData(60)]
    public async Task A_deleted_namespace_frees_its_name_at_once_and_its_rows_after_the_delay(int delaySeconds)
    {
        await Task.WhenAll(Enumerable.Range(0, 80).Select(i => Manual.StartAsync($"{i}", delay: Seconds(i % 2 * 30))));
        await Client.CreateScheduleAsync(
            "s", new(ScheduleActionStartWorkflow.Create("Job", [], Options()), new() { CronExpressions = ["@daily"] }));
        var result = Client.GetWorkflowHandle("0").GetResultAsync(rpcOptions: new() { Timeout = TimeSpan.FromMinutes(5) });
        var deleted = await Client.OperatorService.DeleteNamespaceAsync(
            new() { Namespace = "default", NamespaceDeleteDelay = new() { Seconds = delaySeconds } });
        await RefusedAsync(Code.NotFound, "Namespace default is not found", () => Manual.StartAsync());
        await RefusedAsync(Code.NotFound, "Namespace default is not found", () => result);
        await Service.RegisterNamespaceAsync(new() { Namespace = "default" });
        Assert.Equal(0, await CountAsync(""));

        if (delaySeconds > 0)
        {
            var described = await Service.DescribeNamespaceAsync(new() { Namespace = deleted.DeletedNamespace });
            Assert.Equal((NamespaceState.Deleted, true), (described.NamespaceInfo.State, Rows > 0));
            await RestartAsync(downtime: Seconds(delaySeconds));
        }

        await UntilAsync(() => Store.Number("SELECT count(*) FROM namespaces") == 1);
        Assert.Equal(0, Rows);
    }
}
