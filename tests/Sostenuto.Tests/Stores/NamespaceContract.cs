using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Storage;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Stores;

public abstract class NamespaceContract(bool onPostgres) : StoreTest(onPostgres)
{
    private readonly Guid _other = Guid.NewGuid();

    [Fact]
    public async Task A_namespace_is_stored_only_over_what_its_writer_last_saw_and_under_a_free_name()
    {
        var name = $"{LongText()}\0";
        Assert.False(await Store.WriteNamespaceAsync(_other, "default", [9], previous: null));
        Assert.False(await Store.WriteNamespaceAsync(_other, name, [9], previous: []));
        Assert.True(await Store.WriteNamespaceAsync(_other, name, [1], previous: null));
        Assert.False(await Store.WriteNamespaceAsync(_other, "new name", [9], previous: null));
        Assert.False(await Store.WriteNamespaceAsync(_other, name, [9], previous: [2]));
        Assert.False(await Store.WriteNamespaceAsync(_other, "default", [9], previous: [1]));
        Assert.True(await Store.WriteNamespaceAsync(_other, "renamed", [2], previous: [1]));
        Assert.True(await Store.WriteNamespaceAsync(Guid.NewGuid(), name, [3], previous: null));

        Assert.Equal(["", "02", "03"], (await Store.ReadNamespacesAsync()).Select(Convert.ToHexString).Order());
    }

    [Fact]
    public async Task Of_writers_that_race_for_a_namespace_one_wins()
    {
        var writes = Enumerable.Range(1, 8).Select(
            n => Task.Run(async () => await Store.WriteNamespaceAsync(NamespaceId, "default", [(byte)n], previous: [])));

        Assert.Single(await Task.WhenAll(writes), won => won);
    }

    [Fact]
    public async Task Tallies_are_replaced_and_expire_and_none_is_kept_for_a_namespace_that_is_gone()
    {
        var row = new TallyRow(NamespaceId, Hour: 5, Guid.NewGuid(), LongText(), [1]);
        await Store.WriteTalliesAsync([row, row with { Hour = 4 }, row with { SheetId = Guid.NewGuid() }], firstKeptHour: 4);
        Assert.Single(await Store.ReadTalliesAsync(NamespaceId, hour: 4));
        await Store.WriteTalliesAsync([row with { Data = [2] }, row with { NamespaceId = _other }], firstKeptHour: 5);

        Assert.Equal(["01", "02"], (await Store.ReadTalliesAsync(NamespaceId, hour: 5)).Select(Convert.ToHexString).Order());
        Assert.Equal(2, Rows("activity_tallies"));
    }

    [Fact]
    public async Task A_purge_removes_all_of_one_namespace_a_little_at_a_time()
    {
        string[] tables =
        [
            "runs", "current_runs", "run_parts", "history", "wakeups", "backlog", "listings", "listing_values",
            "activity_tallies", "namespaces",
        ];
        await Store.WriteNamespaceAsync(_other, "other", [1], previous: null);
        await FillAsync(NamespaceId, runs: 1);
        await FillAsync(_other, runs: 40);

        Assert.False(await Store.PurgeNamespaceAsync(_other));
        Assert.InRange(Rows("runs"), 2, 40);
        await UntilAsync(async () => await Store.PurgeNamespaceAsync(_other));
        Assert.All(tables, table => Assert.Equal(1, Rows(table)));
    }

    private async Task FillAsync(Guid namespaceId, int runs)
    {
        var value = SearchAttributeRules.Encode(IndexedValueType.Keyword, "a");
        var attributes = new Dictionary<string, Payload> { ["Name"] = value };
        var run = Run(Guid.Empty) with
        {
            Parts = [new(PartKind.Timer, "a", [1])],
            History = [new(1, [1])],
            Offered = [new(TaskKind.Workflow, "queue", new(3, "", 1), 1, 1, 2)],
            WakeAt = 5,
            Listing = new(new("Order", "queue", WorkflowExecutionStatus.Running, StartedAt: 1), attributes),
        };
        Store.Commit(
        [
            .. Enumerable.Range(0, runs).Select(n => Step(run with { RunId = Guid.NewGuid() }) with
            {
                Workflow = new(namespaceId, $"{LongText()}{n}", (MachineKind)(n % 3)),
            }),
        ]);
        await Store.WriteTalliesAsync([new(namespaceId, 1, Guid.NewGuid(), "type", [1])], firstKeptHour: 0);
    }

    public sealed class OnSqlite() : NamespaceContract(onPostgres: false);

    public sealed class OnPostgres() : NamespaceContract(onPostgres: true);
}
