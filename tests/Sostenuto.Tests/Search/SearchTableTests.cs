using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Sqlite.Search;
using Temporalio.Api.Common.V1;
using static Sostenuto.Tests.Search.SearchDatabase;

namespace Sostenuto.Tests.Search;

public sealed class SearchTableTests : IDisposable
{
    private readonly SearchDatabase _runs = new();

    public void Dispose() => _runs.Dispose();

    [Fact]
    public void An_upsert_replaces_or_removes_only_the_attributes_that_it_names()
    {
        _runs.Write("a", Open(), ("Tags", new List<string> { "x", "y" }), ("Name", ""), ("Count", 1L), ("Paid", true));
        _runs.Write("a", null, ("Tags", new List<string> { "y", "z" }), ("Count", null));
        _runs.Write("a", Closed(1, 2));

        Assert.Equal(["a"], _runs.List("Tags != 'x' AND Tags = 'z' AND Count IS NULL AND Name = '' AND Paid = true"));
    }

    [Fact]
    public void Values_of_an_earlier_type_of_the_same_name_never_match()
    {
        _runs.Write("old", Open(), ("Count", 1L));
        _runs.Custom["Count"] = IndexedValueType.Bool;
        _runs.Write("new", Open(), ("Count", true));

        Assert.Equal(["new"], _runs.List("Count = true"));
        Assert.Equal(["old"], _runs.List("Count IS NULL"));
        Assert.Equal(["new", "old"], _runs.List("ORDER BY Count DESC"));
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
        _runs.Write("a", Open(), ("Name", "before"));
        _runs.WritePayloads("a", null, new() { ["Name"] = payload, ["Count"] = new Payload() });

        Assert.Equal(0, _runs.Db.ReadNumber("SELECT count(*) FROM listing_values"));
    }

    [Fact]
    public void A_search_sees_only_its_own_namespace_and_kind()
    {
        _runs.Write("mine", Closed(1, 5), ("Name", "same"));
        var same = SearchAttributeRules.Encode(IndexedValueType.Keyword, "same");
        var change = new ListingChange(Closed(1, 2), new Dictionary<string, Payload> { ["Name"] = same });
        var (foreign, schedule) = (Guid.NewGuid(), Guid.NewGuid());
        SearchTables.Write(_runs.Db, new(Guid.NewGuid(), "mine"), 0, foreign, isNew: true, change);
        SearchTables.Write(_runs.Db, new(_runs.NamespaceId, "mine", MachineKind.Schedule), 0, schedule, isNew: true, change);

        string[] queries = ["", "Name = 'same'", "WorkflowId = 'mine'", "Count = 1 OR Name = 'same'", "ORDER BY StartTime"];
        Assert.All(queries, query => Assert.Equal((1, 1L), (_runs.List(query).Count, _runs.Count(query))));
        Assert.Empty(_runs.List($"RunId IN ('{foreign}', '{schedule}')"));
        Assert.Single(SearchReads.OldestClosed(_runs.Db, _runs.NamespaceId, 0, 10));
        Assert.Equal(
            [new("mine", schedule, 2)],
            SearchReads.List(_runs.Db, _runs.Scope("") with { Kind = MachineKind.Schedule }, 10, ByteString.Empty).Hits);
    }

    [Fact]
    public void Deleting_a_run_removes_its_rows_and_no_others()
    {
        _runs.Write("a", Closed(1, 2), ("Notes", "two words"));
        _runs.Write("b", Open(), ("Notes", "words"));
        SearchTables.Delete(_runs.Db, _runs.RunId("a"));

        Assert.Equal(["b"], _runs.List(""));
        Assert.Equal(1, _runs.Db.ReadNumber("SELECT count(*) FROM listing_values"));
    }

    [Fact]
    public void Counts_are_by_status_and_retention_sees_the_earliest_close_first()
    {
        _runs.Write("open", Open());
        _runs.Write("first", Closed(3, 10));
        _runs.Write("second", Closed(2, 20) with { Status = WorkflowExecutionStatus.Failed });
        _runs.Write("third", Closed(1, 20));
        _runs.Write("fourth", Closed(1, 30));
        _runs.Write("first", Closed(3, 10) with { HistoryLength = 5 });

        Assert.Equal(
            [(WorkflowExecutionStatus.Running, 1), (WorkflowExecutionStatus.Completed, 3), (WorkflowExecutionStatus.Failed, 1)],
            SearchReads.Count(_runs.Db, _runs.Scope("GROUP BY ExecutionStatus")));
        Assert.Equal(
            [new("second", _runs.RunId("second"), 20), new("third", _runs.RunId("third"), 20)],
            SearchReads.OldestClosed(_runs.Db, _runs.NamespaceId, skip: 1, limit: 2));
    }
}
