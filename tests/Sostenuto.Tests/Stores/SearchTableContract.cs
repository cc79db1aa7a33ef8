using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Temporalio.Api.Common.V1;
using static Sostenuto.Tests.Stores.SearchedRuns;

namespace Sostenuto.Tests.Stores;

public abstract class SearchTableContract(bool onPostgres) : SearchTest(onPostgres)
{
    [Fact]
    public void An_upsert_replaces_or_removes_only_the_attributes_that_it_names()
    {
        Runs.Write("a", Open(), ("Tags", new List<string> { "x", "y" }), ("Name", ""), ("Count", 1L), ("Paid", true));
        Runs.Write("a", null, ("Tags", new List<string> { "y", "z" }), ("Count", null));
        Runs.Write("a", Closed(1, 2));

        Assert.Equal(["a"], Runs.List("Tags != 'x' AND Tags = 'z' AND Count IS NULL AND Name = '' AND Paid = true"));
    }

    [Fact]
    public void Values_of_an_earlier_type_of_the_same_name_never_match()
    {
        Runs.Write("old", Open(), ("Count", 1L));
        Runs.Custom["Count"] = IndexedValueType.Bool;
        Runs.Write("new", Open(), ("Count", true));

        Assert.Equal(["new"], Runs.List("Count = true"));
        Assert.Equal(["old"], Runs.List("Count IS NULL"));
        Assert.Equal(["new", "old"], Runs.List("ORDER BY Count DESC"));
    }

    [Theory]
    [InlineData("Keyword", "{")]
    [InlineData("Keyword", "\"\\udc00\"")]
    [InlineData("Keyword", "5")]
    [InlineData("Keyword", "null")]
    [InlineData("99", "\"a\"")]
    [InlineData("", "\"a\"")]
    public void A_payload_that_cannot_be_read_is_not_indexed(string type, string json)
    {
        var payload = SearchAttributeRules.Encode(IndexedValueType.Keyword, "");
        (payload.Data, payload.Metadata["type"]) = (ByteString.CopyFromUtf8(json), ByteString.CopyFromUtf8(type));
        Runs.Write("a", Open(), ("Name", "before"));
        Runs.WritePayloads("a", null, new() { ["Name"] = payload, ["Count"] = new Payload() });

        Assert.Equal(0, Rows("listing_values"));
    }

    [Fact]
    public async Task A_search_sees_only_its_own_namespace_and_kind()
    {
        Runs.Write("mine", Closed(1, 5), ("Name", "same"));
        var same = SearchAttributeRules.Encode(IndexedValueType.Keyword, "same");
        var change = new ListingChange(Closed(1, 2), new Dictionary<string, Payload> { ["Name"] = same });
        var (foreign, schedule) = (Guid.NewGuid(), Guid.NewGuid());
        Store.Commit([Step(Run(foreign) with { Listing = change }) with { Workflow = new(NamespaceId, "mine") }]);
        var scheduleKey = new WorkflowKey(Runs.NamespaceId, "mine", MachineKind.Schedule);
        Store.Commit([Step(Run(schedule) with { Listing = change }) with { Workflow = scheduleKey }]);

        string[] queries = ["", "Name = 'same'", "WorkflowId = 'mine'", "Count = 1 OR Name = 'same'", "ORDER BY StartTime"];
        Assert.All(queries, query => Assert.Equal((1, 1L), (Runs.List(query).Count, Runs.Count(query))));
        Assert.Empty(Runs.List($"RunId IN ('{foreign}', '{schedule}')"));
        Assert.Single(await Store.ReadOldestClosedAsync(Runs.NamespaceId, 0, 10));
        Assert.Equal(
            [new("mine", schedule, 2)],
            Runs.Page(Runs.Scope("") with { Kind = MachineKind.Schedule }, 10, ByteString.Empty).Hits);
    }

    [Fact]
    public void Deleting_a_run_removes_its_rows_and_no_others()
    {
        Runs.Write("a", Closed(1, 2), ("Notes", "two words"));
        Runs.Write("b", Open(), ("Notes", "words"));
        Runs.Delete("a");

        Assert.Equal(["b"], Runs.List(""));
        Assert.Equal(1, Rows("listing_values"));
    }

    [Fact]
    public async Task Counts_are_by_status_and_retention_sees_the_earliest_close_first()
    {
        Runs.Write("open", Open());
        Runs.Write("first", Closed(3, 10));
        Runs.Write("second", Closed(2, 20) with { Status = WorkflowExecutionStatus.Failed });
        Runs.Write("third", Closed(1, 20));
        Runs.Write("fourth", Closed(1, 30));
        Runs.Write("first", Closed(3, 10) with { HistoryLength = 5 });

        Assert.Equal(
            [(WorkflowExecutionStatus.Running, 1), (WorkflowExecutionStatus.Completed, 3), (WorkflowExecutionStatus.Failed, 1)],
            await Store.CountAsync(Runs.Scope("GROUP BY ExecutionStatus")));
        Assert.Equal(
            [new("second", Runs.RunId("second"), 20), new("third", Runs.RunId("third"), 20)],
            await Store.ReadOldestClosedAsync(Runs.NamespaceId, skip: 1, limit: 2));
    }

    public sealed class OnSqlite() : SearchTableContract(onPostgres: false);

    public sealed class OnPostgres() : SearchTableContract(onPostgres: true);
}
