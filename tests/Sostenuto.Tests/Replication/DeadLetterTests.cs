using Sostenuto.Engine.Replication;
using Sostenuto.Engine.Storage;
using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Replication;

public sealed class DeadLetterTests : SitesTest
{
    [ServerFact]
    public async Task A_commit_in_doubt_and_a_failing_standby_lose_no_task_and_make_no_dead_letter()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        var workflow = await east.Manual.StartAsync();
        await east.SentAsync(west);

        east.Store.FailNextCommit(goesThrough: true);
        west.Store.FailNextCommit(goesThrough: false);
        await workflow.SignalAsync("first", []);
        east.Store.FailNextCommit(goesThrough: false);
        await workflow.SignalAsync("second", []);

        await AssertAlikeAsync(east, west);
        Assert.Equal(4, (await west.HistoriesAsync()).Values.Single().Events.Count);
        Assert.Equal(0, (await west.StatusOfAsync(east)).DeadLetters);
    }

    [ServerFact]
    public async Task Dead_letters_are_read_by_page_purged_up_to_an_id_and_made_up_for_by_a_later_task()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        west.Store.BeforeCommit = _ => throw new InvalidOperationException("Not today.");
        await Task.WhenAll(Enumerable.Range(0, 3).Select(n => east.Manual.StartAsync($"{n}")));
        await east.SentAsync(west);
        west.Store.BeforeCommit = null;

        var first = await ReadAsync(afterId: 0);
        var second = await ReadAsync(first.NextAfterId);
        Assert.Equal((2, 1, 0), (first.Letters.Count, second.Letters.Count, second.NextAfterId));
        Assert.Equal(("default", "Not today."), (first.Letters[0].Namespace, first.Letters[0].Cause));

        var purge = new PurgeDeadLettersRequest { Source = "east", ThroughId = first.Letters[0].Id };
        Assert.Equal(1, (await west.AdminAsync<PurgeDeadLettersRequest, PurgeDeadLettersResponse>(purge)).Purged);
        var merge = new MergeDeadLettersRequest { Source = "east", ThroughId = first.Letters[1].Id };
        Assert.Equal(1, (await west.AdminAsync<MergeDeadLettersRequest, MergeDeadLettersResponse>(merge)).Merged);
        Assert.Equal(second.Letters, (await ReadAsync(afterId: 0)).Letters);
        Assert.Equal(first.Letters[1].RunId, (await west.HistoriesAsync()).Keys.Single());

        await east.Client.GetWorkflowHandle(first.Letters[0].WorkflowId).SignalAsync("finds a gap", []);
        await east.SentAsync(west);
        Assert.Equal(3, (await west.HistoriesAsync())[first.Letters[0].RunId].Events.Count);

        Task<ListDeadLettersResponse> ReadAsync(long afterId) => west.AdminAsync<ListDeadLettersRequest, ListDeadLettersResponse>(
            new() { Source = "east", AfterId = afterId, PageSize = 2 });
    }

    [ServerFact]
    public async Task A_merge_brings_back_no_deleted_run_and_needs_no_source_that_is_gone()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        west.Store.BeforeCommit = _ => throw new InvalidOperationException("Not today.");
        await east.Manual.StartAsync("deleted");
        await east.SentAsync(west);
        await east.Manual.StartAsync("kept");
        await east.SentAsync(west);
        west.Store.BeforeCommit = null;
        await east.Client.WorkflowService.DeleteWorkflowExecutionAsync(
            new() { Namespace = "default", WorkflowExecution = new() { WorkflowId = "deleted" } });
        await east.SentAsync(west);

        Assert.Equal(1, (await MergeAsync(throughId: 1)).Merged);
        await east.StopAsync();
        Assert.Equal(1, (await MergeAsync(throughId: 2)).Merged);

        Assert.Equal("kept", (await west.Client.ListWorkflowsAsync("").SingleAsync()).Id);

        Task<MergeDeadLettersResponse> MergeAsync(long throughId) =>
            west.AdminAsync<MergeDeadLettersRequest, MergeDeadLettersResponse>(new() { Source = "east", ThroughId = throughId });
    }

    [ServerFact]
    public async Task A_standby_whose_database_keeps_failing_says_so_and_makes_no_dead_letter()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        west.Store.BeforeCommit = _ => throw new StoreUnavailableException("The disk is full.");
        await east.Manual.StartAsync();
        await UntilAsync(async () => (await west.StatusOfAsync(east)).Problem.Contains("The disk is full."));

        west.Store.BeforeCommit = null;

        await AssertAlikeAsync(east, west);
        Assert.True(await west.StatusOfAsync(east) is { Problem: "", DeadLetters: 0 });
    }

    [ServerFact]
    public async Task A_task_that_is_damaged_in_the_store_becomes_a_dead_letter_and_stalls_nothing()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        await Site.PartitionAsync(east, west);
        east.Configure("replication.cacheBytes: 1");
        var workflow = await east.Manual.StartAsync();
        east.Store.Run("UPDATE replication_tasks SET data = x'ffff'");
        await workflow.SignalAsync("next", []);

        Site.Heal(east, west);

        await AssertAlikeAsync(east, west);
        var refusal = await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => east.HandOverAsync(west));
        Assert.Contains("has dead letters of namespace default: 1.", refusal.Status.Detail);
    }
}
