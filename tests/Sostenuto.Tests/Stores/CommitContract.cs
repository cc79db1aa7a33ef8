using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Stores;

public abstract class CommitContract(bool onPostgres) : StoreTest(onPostgres)
{
    private readonly Guid _first = Guid.NewGuid();
    private readonly Guid _second = Guid.NewGuid();

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task A_commit_is_all_or_nothing_and_a_revision_follows_only_the_one_before(long revision)
    {
        Commit(Run(_first));
        var refusal = Record.Exception(() => Store.Commit([Step(Run(_second)), Step(Run(_first, revision))]));

        Assert.False(refusal is null or StoreUnavailableException);
        Assert.Null(await Store.ReadRunAsync(Workflow, _second));
        Assert.Equal((_first, 1), await Store.ReadCurrentRunAsync(Workflow) is var run ? (run.RunId, run.Revision) : default);
    }

    [Fact]
    public async Task Taking_the_shards_fences_the_earlier_epoch()
    {
        var (earlier, later) = (await Store.TakeShardsAsync(), await Store.TakeShardsAsync());
        var held = Step(Run(_first)) with { Shard = 3, Epoch = later[3] };
        var lost = Step(Run(_second)) with { Epoch = earlier[7] };

        Assert.Equal(Enumerable.Repeat(2L, 256), later);
        Assert.Contains("Shard 7 ", Assert.Throws<ShardLostException>(() => Store.Commit([held, lost])).Message);
        Assert.Equal(0, Rows("runs"));
        Store.Commit([held, lost with { Epoch = later[7] }]);
        Assert.Equal(2, Rows("runs"));
    }

    [Fact]
    public async Task A_run_is_found_only_under_its_own_workflow_and_the_last_to_begin_is_current()
    {
        Commit(Run(_first));
        Commit(Run(_first, revision: 2) with { Head = [2] }, Run(_second));

        Assert.Equal(_second, (await Store.ReadCurrentRunAsync(Workflow)).RunId);
        Assert.Equal([2], (await Store.ReadRunAsync(Workflow, _first)).Head);
        WorkflowKey[] others =
            [Workflow with { WorkflowId = "other" }, Workflow with { Kind = MachineKind.Batch }, new(Guid.NewGuid(), "workflow")];
        foreach (var other in others)
        {
            Assert.Null(await Store.ReadRunAsync(other, _first));
            Assert.Null(await Store.ReadCurrentRunAsync(other));
        }
    }

    [Fact]
    public async Task A_step_changes_only_the_parts_that_it_names()
    {
        PartChange[] parts = [new(PartKind.Timer, "a", [1]), new(PartKind.Timer, "b", [2]), new(PartKind.Child, "a", [])];
        Commit(Run(_first) with { Parts = parts });
        Commit(Run(_first, revision: 2) with { Parts = [new(PartKind.Timer, "a", null), new(PartKind.Timer, "b", [3])] });

        Assert.Equal(
            ["Child a ", "Timer b 03"],
            (await Store.ReadCurrentRunAsync(Workflow)).Parts
                .Select(p => $"{p.Kind} {p.Key} {Convert.ToHexString(p.Data)}").Order());
    }

    [Fact]
    public async Task Ids_and_keys_of_any_length_and_content_stay_apart_and_come_back_whole()
    {
        string[] texts = ["", "a", "a\0", "a\0b", "A", "é'\\x00", LongText(), $"{LongText()}a", $"{LongText()}b"];
        var runIds = texts.ToDictionary(text => text, _ => Guid.NewGuid());
        List<PartChange> parts = [.. texts.Select(text => new PartChange(PartKind.MemoField, text, [1]))];
        Store.Commit([.. texts.Select(text => StepOf(text, revision: 1, parts))]);

        foreach (var text in texts)
        {
            Store.Commit([StepOf(text, revision: 2, [new(PartKind.MemoField, text, null)])]);
            var run = await Store.ReadCurrentRunAsync(new(NamespaceId, text));
            Assert.Equal(runIds[text], run.RunId);
            Assert.Equal(texts.Except([text]).ToHashSet(), run.Parts.Select(part => part.Key).ToHashSet());
        }

        StepWrite StepOf(string id, long revision, List<PartChange> changes) =>
            Step(Run(runIds[id], revision) with { Parts = changes }) with { Workflow = new(NamespaceId, id) };
    }

    [Theory]
    [InlineData(1, 9, 100, "1 3 6 9")]
    [InlineData(4, 6, 100, "3 6")]
    [InlineData(8, 2, 100, "6 3 1")]
    [InlineData(1, 9, 10, "1")]
    [InlineData(1, 9, 11, "1 3")]
    [InlineData(9, 1, 11, "9 6")]
    public async Task History_is_read_in_either_direction_up_to_a_budget(long from, long to, int budget, string firstIds)
    {
        Commit(Run(_first) with { History = [new(1, new byte[10]), new(3, new byte[10])] });
        Commit(Run(_first, 2) with { History = [new(6, new byte[10]), new(9, new byte[10])] });
        Commit(Run(_second) with { History = [new(4, [])] });

        var batches = await Store.ReadHistoryAsync(_first, from, to, budget);
        Assert.Equal(firstIds, string.Join(' ', batches.Select(batch => batch.FirstEventId)));
    }

    [Fact]
    public async Task Deleting_a_run_removes_its_rows_and_leaves_a_later_run_current()
    {
        Commit(Run(_first) with { Parts = [new(PartKind.Timer, "a", [1])], History = [new(1, [1])], WakeAt = 5 }, Run(_second));

        Commit(RunWrite.Deletion(_first, wakeAt: 5));
        Assert.Equal(_second, (await Store.ReadCurrentRunAsync(Workflow)).RunId);
        Commit(RunWrite.Deletion(_second, wakeAt: 0));
        Assert.Equal(0, Rows("runs", "current_runs", "run_parts", "history", "wakeups"));
    }

    [Fact]
    public void No_run_begins_in_a_namespace_that_is_gone()
    {
        var gone = Guid.NewGuid();
        var refusal = Assert.Throws<RefusalException>(() => Store.Commit([Step(Run(_first)) with { Workflow = new(gone, "a") }]));
        Assert.Equal((RefusalCode.NotFound, $"Namespace {gone} is not found."), (refusal.Code, refusal.Message));
    }

    [Fact]
    public async Task A_store_that_is_closed_is_unavailable()
    {
        Store.Dispose();
        Assert.Throws<StoreUnavailableException>(() => Commit(Run(_first)));
        await Assert.ThrowsAsync<StoreUnavailableException>(async () => await Store.ReadCurrentRunAsync(Workflow));
    }

    public sealed class OnSqlite() : CommitContract(onPostgres: false);

    public sealed class OnPostgres() : CommitContract(onPostgres: true);
}
