using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Storage.Searching;
using Sostenuto.Sqlite;
using Sostenuto.Sqlite.Format;
using Sostenuto.Sqlite.Search;
using Sostenuto.Tests.Stores;

namespace Sostenuto.Tests.Sqlite;

/// <summary>The common searches must not cost more as a namespace fills with closed runs.</summary>
public sealed class SearchPlanTests() : SearchTest(onPostgres: false)
{
    private const long Second = 1_000_000;

    private static readonly CloseHorizon Horizon = new(9, []);

    private static SqliteSearchSql Sql => new();

    [Fact]
    public void The_default_order_sorts_only_the_runs_that_closed_since_the_first_page()
    {
        var after = new SearchCursor(Guid.Empty, [5L, 5L]);
        var open = Plan(DefaultOrderSql.Open(Runs.Scope("WorkflowType = 'a'"), Horizon, after, 10, Sql));
        var closed = Plan(DefaultOrderSql.Closed(Runs.Scope("WorkflowType = 'a'"), Horizon, after, 10, Sql));

        Assert.Matches(@"closed_order=\? AND \(started_at,run_id\)<\(\?,\?\)\)\nRIGHT\n.*closed_order>\?\)\n.*B-TREE", open);
        Assert.Matches(@"^SEARCH .*listings_by_close .*closed_order<\?\)$", closed);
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

    [Theory]
    [InlineData("WorkflowType = 'Order'", "listings_by_type (namespace_id=? AND kind=? AND workflow_type=? AND closed_order")]
    [InlineData("ExecutionStatus = 'Failed'", "listings_by_status (namespace_id=? AND kind=? AND status=? AND closed_order")]
    [InlineData("Name = 'common'", "listing_values_by_value (namespace_id=? AND name=? AND type=? AND value=? AND closed_order")]
    [InlineData("WorkflowType = 'Order' AND Name = 'rare'", "value=? AND closed_order")]
    [InlineData("WorkflowType = 'Rare' AND Name = 'common'", "workflow_type=? AND closed_order")]
    public void An_equality_seeks_to_its_page_by_the_rarest_value_and_sorts_nothing(string query, string seek)
    {
        Runs.Write("a", SearchedRuns.Closed(1, 2), ("Name", "rare"));
        Runs.Write("b", SearchedRuns.Closed(1, 3), ("Name", "common"));
        Runs.Write("c", SearchedRuns.Closed(1, 4) with { WorkflowType = "Rare" }, ("Name", "common"));

        var (scope, newSql) = (Runs.Scope(query), Routed(query));
        Assert.All(
            new[]
            {
                DefaultOrderSql.Open(scope, Horizon, null, 10, newSql()),
                DefaultOrderSql.Closed(scope, Horizon, null, 10, newSql()),
                DefaultOrderSql.Closed(scope, Horizon, new(Guid.Empty, [5L, 5L]), 10, newSql()),
            }.Select(sql => Plan(sql).Replace("(closed_order,", "closed_order,")),
            plan =>
            {
                Assert.Contains(seek, plan);
                Assert.DoesNotContain("B-TREE", plan);
            });
    }

    [Theory]
    [InlineData("ExecutionStatus IN ('Failed', 'TimedOut')", "status=? AND closed_order")]
    [InlineData("Name IN ('a', 'b')", "listings USING PRIMARY KEY (run_id=?)")]
    public void Several_values_are_each_sought(string query, string seek)
    {
        var scope = Runs.Scope(query);
        var newSql = ((SqliteStore)Store).Database.Write(db => SearchReads.SqlFor(db, scope));
        Assert.Contains(seek, Plan(DefaultOrderSql.Closed(scope, Horizon, null, 10, newSql())));
    }

    [Fact]
    public void Of_two_values_that_are_counted_alike_a_keyword_is_taken_for_the_rarer()
    {
        Runs.Write("a", SearchedRuns.Closed(1, 2), ("Name", "a"), ("Paid", true));
        var scope = Runs.Scope("WorkflowType = 'Order' AND Paid = true AND Name = 'a'");
        Assert.Equal("Name", ((SqliteStore)Store).Database.Write(db => Routes.Choose(db, scope)).Condition.Field.Name);
    }

    [Fact]
    public void A_few_runs_that_are_far_from_their_place_are_found_without_widening_the_end_of_a_span()
    {
        const string Span = "BETWEEN '1970-01-01T00:01:40Z' AND '1970-01-01T00:03:20Z'";
        Runs.Write("short", SearchedRuns.Closed(150 * Second, 151 * Second));
        Assert.Equal((100 * Second, 205 * Second), Routed($"StartTime {Span}")().ClosedBetween);
        Assert.Equal((100 * Second, 201 * Second), Routed($"CloseTime {Span}")().ClosedBetween);

        Runs.Write("before its start", SearchedRuns.Closed(190 * Second, 160 * Second));
        Runs.Write("long", SearchedRuns.Closed(200 * Second, 900 * Second));
        Runs.Write("stored late", SearchedRuns.Closed(110 * Second, 120 * Second));
        Assert.Equal((70 * Second, 205 * Second), Routed($"StartTime {Span}")().ClosedBetween);
        Assert.Equal(["stored late", "long", "before its start", "short"], Runs.List($"StartTime {Span}", pageSize: 1));
        Assert.Equal(["stored late", "before its start", "short"], Runs.List($"CloseTime {Span}", pageSize: 1));
    }

    [Fact]
    public void Only_the_longest_runs_are_looked_at_one_by_one_and_pages_cross_from_them_to_the_rest()
    {
        var random = new Random(9);
        var runs = Enumerable.Range(1, ClosedRange.MostStragglers + 500)
            .Select(n => (Id: $"{n}", Closed: (2_000 + n) * Second, Name: n % 3 == 0 ? "a" : "b"))
            .Select(run => (run.Id, Started: run.Closed - (random.Next(1, 2_000) * Second), run.Closed, run.Name))
            .ToList();
        Store.Commit(runs.ConvertAll(run => Runs.Step(run.Id, SearchedRuns.Closed(run.Started, run.Closed), ("Name", run.Name))));

        const string ByAnHour = "StartTime <= '1970-01-01T01:00:00Z'";
        var usual = runs.Select(run => run.Closed - run.Started).OrderDescending().ElementAt(ClosedRange.MostStragglers);
        Assert.Equal((3_600 * Second) + usual, Routed(ByAnHour)().ClosedBetween.Latest);
        Assert.Matches(
            @"^SEARCH .*listings_far_from_start \(namespace_id=\? AND kind=\? AND <expr>>\?\)",
            Plan(DefaultOrderSql.Closed(Runs.Scope(ByAnHour), Horizon, null, 10, Routed(ByAnHour)().Stragglers)));

        var matches = runs.Where(run => run.Started <= 3_600 * Second).Reverse().ToList();
        Assert.Equal(matches.Select(run => run.Id), Runs.List(ByAnHour, pageSize: 300));
        Assert.Equal(
            matches.Where(run => run.Name == "a").Select(run => run.Id), Runs.List($"{ByAnHour} AND Name = 'a'", pageSize: 70));
    }

    [Fact]
    public void A_file_of_format_6_gains_the_places_of_its_values()
    {
        Runs.Write("closed first", SearchedRuns.Closed(4, 5), ("Name", "a"));
        Runs.Write("closed last", SearchedRuns.Closed(1, 6), ("Name", "a"));
        Runs.Write("started last", SearchedRuns.Open(3), ("Name", "a"));
        Runs.Write("started first", SearchedRuns.Open(2), ("Name", "a"));
        var file = ((SqliteStore)Store).Database;
        file.Write(db =>
        {
            db.RunScript($"{SqliteDatabase.DropLaterIndexes} PRAGMA user_version = 6; COMMIT");
            Schema.Migrate(db);
            db.RunScript("BEGIN");
            return true;
        });

        Assert.Equal(["started last", "started first", "closed last", "closed first"], Runs.List("Name = 'a'", pageSize: 1));
    }

    private Func<SearchSql> Routed(string query) =>
        ((SqliteStore)Store).Database.Write(db => SearchReads.SqlFor(db, Runs.Scope(query)));

    private string Plan(GeneratedSql sql) => ((SqliteStore)Store).Database.Write(
        db => string.Join('\n', db.ReadOnce($"EXPLAIN QUERY PLAN {sql.Text}", sql.Values, row => row.Text(3))));
}
