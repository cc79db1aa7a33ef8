using Temporalio.Api.Command.V1;
using Temporalio.Converters;
using Stage = Temporalio.Api.Enums.V1.UpdateWorkflowExecutionLifecycleStage;

namespace Sostenuto.Tests.Updates;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class UpdateTests : ServerTest
{
    private Task<WorkflowHandle<Account, int>> StartAsync() => Client.StartWorkflowAsync((Account a) => a.RunAsync(0), Options());

    private static UpdateWorkflowExecutionRequest Deposit(string id, int amount, Stage stage) => new()
    {
        Namespace = "default",
        WorkflowExecution = new() { WorkflowId = "workflow" },
        WaitPolicy = new() { LifecycleStage = stage },
        Request = new()
        {
            Meta = new() { UpdateId = id },
            Input = new()
            {
                Name = "Deposit",
                Args = new() { Payloads_ = { DataConverter.Default.PayloadConverter.ToPayload(amount) } },
            },
        },
    };

    [ServerTheory]
    [InlineData(100)]
    [InlineData(0)]
    public async Task A_rejected_update_leaves_no_event_and_the_next_one_works(int cachedWorkflows)
    {
        RunWorker<Account>(worker => worker.MaxCachedWorkflows = cachedWorkflows);
        var account = await StartAsync();
        for (var round = 1; round <= 3; round++)
        {
            Assert.Equal(5 * round, await account.ExecuteUpdateAsync(a => a.DepositAsync(5)));
            var before = await account.EventTypesAsync();

            var rejected = await Assert.ThrowsAsync<WorkflowUpdateFailedException>(
                () => account.ExecuteUpdateAsync(a => a.DepositAsync(-1)));
            Assert.Contains("amount", rejected.InnerException.Message);
            Assert.Equal(before, await account.EventTypesAsync());
        }
    }

    [ServerFact]
    public async Task Many_callers_each_get_their_own_answer()
    {
        RunWorker<Account>();
        var account = await StartAsync();
        await Task.WhenAll(Enumerable.Range(0, 8).Select(async _ =>
        {
            for (var i = 0; i < 10; i++)
            {
                await account.ExecuteUpdateAsync(a => a.DepositAsync(1));
                await Assert.ThrowsAsync<WorkflowUpdateFailedException>(
                    () => account.ExecuteUpdateAsync(a => a.DepositAsync(-1)));
                await account.SignalAsync(a => a.TipAsync(100));
            }
        }));
        Assert.Equal(8_080, await account.QueryAsync(a => a.Balance()));
    }

    [ServerFact]
    public async Task An_id_takes_effect_once_and_its_outcome_outlives_the_run_and_the_server()
    {
        RunWorker<Account>();
        var account = await StartAsync();
        Assert.Equal(5, await account.ExecuteUpdateAsync(a => a.DepositAsync(5), new() { Id = "once" }));
        await Assert.ThrowsAsync<WorkflowUpdateFailedException>(
            () => account.ExecuteUpdateAsync(a => a.DepositAsync(13), new("bad")));
        await account.SignalAsync(a => a.EndAsync("close"));
        await account.GetResultAsync();
        await RestartAsync();

        Assert.Equal(5, await account.ExecuteUpdateAsync(a => a.DepositAsync(7), new() { Id = "once" }));
        var failed =
            await Assert.ThrowsAsync<WorkflowUpdateFailedException>(() => account.GetUpdateHandle("bad").GetResultAsync());
        Assert.Equal("Unlucky.", failed.InnerException.Message);
        await RefusedAsync(Code.NotFound, "not found", () => account.GetUpdateHandle("other").GetResultAsync());
        await RefusedAsync(Code.NotFound, "already completed", () => account.ExecuteUpdateAsync(a => a.DepositAsync(1)));
    }

    [ServerFact]
    public async Task An_admitted_update_is_on_disk_before_any_worker_has_seen_it()
    {
        var account = await StartAsync();
        Assert.Equal(Stage.Admitted, (await Service.UpdateWorkflowExecutionAsync(Deposit("early", 9, Stage.Admitted))).Stage);
        await RestartAsync();

        RunWorker<Account>();
        Assert.Equal(9, await account.GetUpdateHandle<int>("early").GetResultAsync());
    }

    [ServerFact]
    public async Task An_accepted_update_is_polled_until_it_completes_or_its_run_does()
    {
        RunWorker<Account>();
        var account = await StartAsync();
        var waiting = await account.StartUpdateAsync(a => a.HangAsync(), new(WorkflowUpdateStage.Accepted));
        var now = await Service.PollWorkflowExecutionUpdateAsync(new()
        {
            Namespace = "default",
            UpdateRef = new() { WorkflowExecution = new() { WorkflowId = "workflow" }, UpdateId = waiting.Id },
        });
        Assert.Equal((Stage.Accepted, null), (now.Stage, now.Outcome));
        await Assert.ThrowsAsync<WorkflowUpdateRpcTimeoutOrCanceledException>(
            () => waiting.GetResultAsync(new() { Timeout = Seconds(0.1) }));

        await account.SignalAsync(a => a.EndAsync("close"));
        var failed = await Assert.ThrowsAsync<WorkflowUpdateFailedException>(() => waiting.GetResultAsync());
        Assert.Equal(
            "AcceptedUpdateCompletedWorkflow", Assert.IsType<ApplicationFailureException>(failed.InnerException).ErrorType);
    }

    [ServerFact]
    public async Task An_update_that_meets_a_closing_run_goes_to_the_next_or_is_refused()
    {
        await AllowShortRunsAsync();
        var account = await StartAsync();
        var task = await Manual.PollAsync();
        var passed = await Service.UpdateWorkflowExecutionAsync(Deposit("passed", 4, Stage.Admitted));
        await Manual.CompleteAsync(task, new Command { ContinueAsNewWorkflowExecutionCommandAttributes = new() });
        Assert.Equal("passed", Assert.Single((await Manual.PollAsync()).Messages).ProtocolInstanceId);

        var outcome = Service.PollWorkflowExecutionUpdateAsync(
            new()
            {
                Namespace = "default",
                UpdateRef = passed.UpdateRef,
                WaitPolicy = new() { LifecycleStage = Stage.Completed },
            });
        await account.TerminateAsync();
        await RefusedAsync(Code.NotFound, "aborted by closing workflow", () => outcome);
    }

    [ServerFact]
    public async Task Update_with_start_starts_once_ends_a_delay_and_names_the_operation_at_fault()
    {
        RunWorker<Account>();
        Task<int> DepositAsync(
            int amount, WorkflowIdConflictPolicy conflict, string id) => Client.ExecuteUpdateWithStartWorkflowAsync(
            (Account a) => a.DepositAsync(amount),
            new(WithStartWorkflowOperation.Create(
                (Account a) => a.RunAsync(100),
                new("workflow", Queue) { IdConflictPolicy = conflict, StartDelay = Seconds(3600) }))
            {
                Id = id,
            });

        Assert.Equal(101, await DepositAsync(1, WorkflowIdConflictPolicy.Fail, "first"));
        Assert.Equal(103, await DepositAsync(2, WorkflowIdConflictPolicy.UseExisting, "second"));
        await Assert.ThrowsAsync<WorkflowAlreadyStartedException>(() => DepositAsync(3, WorkflowIdConflictPolicy.Fail, "third"));
        await Assert.ThrowsAsync<WorkflowUpdateFailedException>(
            () => DepositAsync(-1, WorkflowIdConflictPolicy.UseExisting, "bad"));

        await Client.GetWorkflowHandle("workflow").TerminateAsync();
        Assert.Equal(103, await DepositAsync(2, WorkflowIdConflictPolicy.UseExisting, "second"));
        Assert.Equal(1, await CountAsync(""));
    }

    [ServerTheory]
    [InlineData("start delay")]
    [InlineData("cron")]
    public async Task An_update_gets_a_task_at_once_in_a_run_that_waits_for_its(string wait)
    {
        RunWorker<Account>();
        var options = Options();
        if (wait == "cron") options.CronSchedule = "@every 1h";
        else options.StartDelay = Seconds(3600);
        var account = await Client.StartWorkflowAsync((Account a) => a.RunAsync(1), options);

        Assert.Equal(6, await account.ExecuteUpdateAsync(a => a.DepositAsync(5)));
    }
}
