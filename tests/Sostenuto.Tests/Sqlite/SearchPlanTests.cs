using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Storage.Searching;
using Sostenuto.Sqlite;
using Sostenuto.Sqlite.Search;
using Sostenuto.Tests.Stores;

namespace Sostenuto.Tests.Sqlite;

/// <summary>The common searches must not cost more as a namespace fills with closed runs.</summary>
public sealed class SearchPlanTests() : SearchTest(onPostgres: false)
{
    private static readonly CloseHorizon Horizon = new(9, []);

    private static SqliteSearchSql Sql => new();

    [Fact]
    public void The_default_order_sorts_only_the_runs_that_closed_since_the_first_page()
    {
        var after = new SearchCursor(Guid.Empty, [5L, 5L]);
        var open = Plan(DefaultOrderSql.Open(Runs.Scope("WorkflowType = 'a'"), Horizon, after, 10, Sql));
        var closed = Plan(DefaultOrderSql.Closed(Runs.Scope("WorkflowType = 'a'"), Horizon, after, 10, Sql));

        Assert.Matches(@"closed_order=\? AND \(started_at,run_id\)<\(\?,\?\)\)\nRIGHT\n.*closed_order>\?\)\n.*B-TREE", open);
        Assert.Matches(@"^SEARCH .*listings_by_close .*\(closed_order,started_at,run_id\)<\(\?,\?,\?\)\)$", closed);
    }

    [Theory]
    [InlineData("ORDER BY StartTime DESC", "started_at<?")]
    [InlineData("ExecutionStatus = 'Failed' ORDER BY StartTime", "started_at>?")]
    [InlineData("ORDER BY WorkflowId", "workflow_id>?")]
    public void An_indexed_order_seeks_to_its_page_and_sorts_nothing(string query, string seek)
    {
        var plan = Plan(ChosenOrderSql.Page(Runs.Scope(query), new(Guid.Empty, [5L]), 10, Sql));
        Assert.Contains(seek, plan);
        Assert.DoesNotContain("B-TREE", plan);
    }

    [Theory]
    [InlineData("WorkflowId = 'a' AND Paid = true", "workflow_id=?")]
    [InlineData("WorkflowId = 'a' OR WorkflowId = 'b'", "workflow_id=?")]
    [InlineData("WorkflowId STARTS_WITH 'a'", "workflow_id>? AND workflow_id<?")]
    [InlineData("RunId = '01020304-0000-0000-0000-000000000000'", "listings USING PRIMARY KEY (run_id=?")]
    [InlineData("Paid = true AND Name = 'a'", "listings USING PRIMARY KEY (run_id=?")]
    [InlineData("Count BETWEEN 1 AND 2", "name=? AND type=? AND value>? AND value<?")]
    public void An_id_or_an_attribute_is_looked_up(string query, string seek)
    {
        Assert.Contains(seek, Plan(DefaultOrderSql.Open(Runs.Scope(query), Horizon, null, 10, Sql)));
        Assert.Contains(seek, Plan(DefaultOrderSql.Closed(Runs.Scope(query), Horizon, null, 10, Sql)));
        Assert.Contains(seek, Plan(ChosenOrderSql.Page(Runs.Scope($"{query} ORDER BY StartTime"), null, 10, Sql)));
    }

    [Theory]
    [InlineData("ExecutionStatus = 'Running' ORDER BY StartTime")]
    [InlineData("CloseTime IS NULL AND TaskQueue = 'a' ORDER BY Count")]
    public void A_search_for_open_runs_reads_no_closed_ones(string query) =>
        Assert.Contains("closed_order=?", Plan(ChosenOrderSql.Page(Runs.Scope(query), null, 10, Sql)));

    private string Plan(GeneratedSql sql) => ((SqliteStore)Store).Database.Write(
        db => string.Join('\n', db.ReadOnce($"EXPLAIN QUERY PLAN {sql.Text}", sql.Values, row => row.Text(3))));
}
