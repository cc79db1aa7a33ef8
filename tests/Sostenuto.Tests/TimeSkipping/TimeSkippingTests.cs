using Sostenuto.Core.Time;
using Temporalio.Client.Schedules;
using Temporalio.Testing;
using Temporalio.Worker;

namespace Sostenuto.Tests.TimeSkipping;

[Collection(nameof(RunsAlone))]
public sealed class TimeSkippingTests
{
    private static readonly TimeSpan Year = TimeSpan.FromDays(365);

    private static Task<SostenutoTestServer> StartAsync() => SostenutoTestServer.StartAsync(new() { TimeSkipping = true });

    private static Task<WorkflowEnvironment> LaunchAsync() =>
        WorkflowEnvironment.StartTimeSkippingAsync(new() { TestServer = new() { ExistingPath = Programs.Server } });

    private static RunningWorker Work(ITemporalClient client, Func<Task> activity = null) => new(
        client,
        new TemporalWorkerOptions("queue").AddWorkflow<Counter>().AddWorkflow<Sleeper>()
            .AddActivity(ActivityDefinition.Create("Work", typeof(Task), [], 0, _ => activity?.Invoke() ?? Task.CompletedTask)));

    [ServerFact]
    public async Task A_year_of_a_daily_schedule_is_skipped_and_every_run_of_it_is_there()
    {
        await using var server = await StartAsync();
        await using var worker = Work(server.Client);

        // Half a day from now, so that no run is due just as the year begins or ends.
        var daily = new ScheduleSpec { CronExpressions = [$"0 {server.Now.AddHours(12).Hour} * * *"] };
        await server.Client.CreateScheduleAsync(
            "daily", new(ScheduleActionStartWorkflow.Create((Counter c) => c.RunAsync(), new("day", "queue")), daily));
        await server.DelayAsync(Year);

        var runs = await server.Client.ListWorkflowsAsync("ExecutionStatus = 'Completed' ORDER BY StartTime").ToListAsync();
        Assert.Equal(365, runs.Select(run => run.StartTime.Date).Distinct().Count());
        Assert.Equal(365, await server.Client.GetWorkflowHandle(runs[^1].Id).GetResultAsync<int>());
    }

    [ServerFact]
    public async Task Time_skips_while_results_are_awaited_but_never_past_work_in_hand()
    {
        await using var server = await StartAsync();
        var start = server.Now;
        var results = Task.WhenAll("abc".Select(
            id => server.Client.ExecuteWorkflowAsync(
                (Sleeper s) => s.RunAsync(12), new($"{id}", "queue") { RunTimeout = 2 * Year })));
        await UntilAsync(async () => (await server.Client.CountWorkflowsAsync("")).Count == 3);
        await using var worker = Work(server.Client);

        await results;
        Assert.Equal(360, (server.Now - start).Days);
        Assert.DoesNotContain(
            await server.Client.GetWorkflowHandle("a").EventTypesAsync(),
            type => $"{type}".EndsWith("TimedOut", StringComparison.Ordinal));
    }

    [ServerFact]
    public async Task The_sdk_launches_it_as_its_test_server_and_reset_and_search_work_there()
    {
        await using var environment = await LaunchAsync();
        await using var worker = Work(environment.Client);
        var (client, start) = (environment.Client, await environment.GetCurrentTimeAsync());
        await client.ExecuteWorkflowAsync((Sleeper s) => s.RunAsync(2), new("workflow", "queue"));

        await client.WorkflowService.ResetWorkflowExecutionAsync(
            new()
            {
                Namespace = "default",
                WorkflowExecution = new() { WorkflowId = "workflow" },
                WorkflowTaskFinishEventId = 4,
            });
        await environment.DelayAsync(TimeSpan.FromDays(61));
        Assert.Equal(2, (await client.CountWorkflowsAsync("ExecutionStatus = 'Completed' AND ExecutionDuration >= '60d'")).Count);
        Assert.Equal(121, (await environment.GetCurrentTimeAsync() - start).Days);
    }

    [ServerFact]
    public async Task An_sdk_can_await_several_results_at_once()
    {
        await using var environment = await LaunchAsync();
        var handles = await Task.WhenAll("abc".Select(
            id => environment.Client.StartWorkflowAsync((Sleeper s) => s.RunAsync(1), new($"{id}", "queue"))));
        var results = Task.WhenAll(handles.Select(handle => handle.GetResultAsync()));
        await using var worker = Work(environment.Client);

        await results;
        await environment.Client.Connection.TestService.UnlockTimeSkippingAsync(new());
        await RefusedAsync(
            Code.FailedPrecondition,
            "not locked",
            () => environment.Client.Connection.TestService.UnlockTimeSkippingAsync(new()));
    }

    [ServerFact]
    public async Task An_activity_that_sleeps_lets_time_pass_its_timeout()
    {
        await using var environment = await LaunchAsync();
        await using var worker = Work(environment.Client, () => environment.DelayAsync(TimeSpan.FromHours(2)));
        var workflow = await environment.Client.StartWorkflowAsync((Sleeper s) => s.RunAsync(1), new("workflow", "queue"));
        Assert.IsType<TimeoutFailureException>((await workflow.FailureAsync<ActivityFailureException>()).InnerException);
    }

    [ServerFact]
    public async Task Locks_are_counted_and_only_a_server_that_skips_time_has_them()
    {
        await using var server = await StartAsync();
        var time = server.Client.Connection.TestService;
        await time.UnlockTimeSkippingAsync(new());
        await RefusedAsync(Code.FailedPrecondition, "not locked", () => time.UnlockTimeSkippingAsync(new()));
        await RefusedAsync(Code.FailedPrecondition, "not locked", () => time.UnlockTimeSkippingWithSleepAsync(new()));

        var later = server.Now + Year;
        await time.SleepUntilAsync(new() { Timestamp = Micros.ToTimestamp(Micros.Of(later)) });
        await time.SleepAsync(new() { Duration = new() { Seconds = 86_400 } });
        Assert.Equal(1, ((await time.GetCurrentTimeAsync(new())).Time.ToDateTimeOffset() - later).Days);

        await RefusedAsync(
            Code.InvalidArgument, "9000", () => time.SleepUntilAsync(new() { Timestamp = new() { Seconds = 250_000_000_000 } }));

        await using var plain = await SostenutoTestServer.StartAsync();
        await RefusedAsync(
            Code.Unimplemented, "GetCurrentTime", () => plain.Client.Connection.TestService.GetCurrentTimeAsync(new()));
    }

    [ServerFact]
    public async Task The_wakeups_of_a_deleted_namespace_do_not_hold_time()
    {
        await using var server = await StartAsync();
        var start = server.Now;
        await Task.WhenAll(
            Enumerable.Range(0, 150).Select(i => new ManualWorker(server.Client, "queue").StartAsync($"{i}", Year)));
        await server.Client.OperatorService.DeleteNamespaceAsync(
            new() { Namespace = "default", NamespaceDeleteDelay = new() { Seconds = 3 * (long)Year.TotalSeconds } });

        await server.DelayAsync(2 * Year);
        Assert.Equal(730, (server.Now - start).Days);
    }

    [Workflow]
    public sealed class Sleeper
    {
        [WorkflowRun]
        public async Task RunAsync(int months)
        {
            for (var month = 0; month < months; month++)
            {
                await Workflow.DelayAsync(TimeSpan.FromDays(30));
                await Workflow.ExecuteActivityAsync(
                    "Work",
                    [],
                    new() { StartToCloseTimeout = TimeSpan.FromHours(1), RetryPolicy = new() { MaximumAttempts = 1 } });
            }
        }
    }
}
