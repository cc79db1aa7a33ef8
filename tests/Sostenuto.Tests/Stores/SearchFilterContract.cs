using Sostenuto.Core.Search;
using Sostenuto.Core.Search.Parsing;
using static Sostenuto.Tests.Stores.SearchedRuns;

namespace Sostenuto.Tests.Stores;

public abstract class SearchFilterContract(bool onPostgres) : SearchTest(onPostgres)
{
    private const long Second = 1_000_000;

    public override async ValueTask InitializeAsync()
    {
        await base.InitializeAsync();
        Runs.Write(
            "a",
            Open(Second) with { ExecutionAt = Second },
            ("Name", "ann"), ("Notes", "Late delivery, ΟΔΟΣ 5"), ("Count", -1L), ("Price", 0.5), ("Paid", false),
            ("Due", DateTimeOffset.UnixEpoch), ("Tags", new List<string> { "red", "big", "red" }));
        Runs.Write(
            "b",
            Closed(2 * Second, 62 * Second) with
            {
                TaskQueue = "other",
                ExecutionAt = 2 * Second,
                HistoryLength = 11,
                HistoryBytes = 12,
                StateTransitions = 13,
                ParentWorkflowId = "parent",
                ParentRunId = "parent run",
                RootWorkflowId = "a",
                RootRunId = "root run",
            },
            ("Name", "Bob"), ("Notes", "?!"), ("Count", long.MaxValue), ("Price", 2L), ("Paid", true),
            ("Due", DateTimeOffset.UnixEpoch.AddDays(1)), ("Tags", new List<string> { "red wine" }));
        Runs.Write(
            "c", Closed(3 * Second, 4 * Second) with { Status = WorkflowExecutionStatus.Failed, ExecutionAt = 9 * Second });
    }

    [Theory]
    [InlineData("", "abc")]
    [InlineData("WorkflowId IN ('a', 'c', 'z')", "ac")]
    [InlineData("WorkflowType = 'Order' AND TaskQueue != 'queue'", "b")]
    [InlineData("ExecutionStatus = 'Running'", "a")]
    [InlineData("ExecutionStatus IN ('Running', 'Failed')", "ac")]
    [InlineData("ExecutionStatus != 'Running'", "bc")]
    [InlineData("StartTime BETWEEN '1970-01-01 00:00:02' AND 3000000000", "bc")]
    [InlineData("ExecutionTime > '1970-01-01 00:00:05'", "c")]
    [InlineData("CloseTime IS NULL", "a")]
    [InlineData("NOT CloseTime > '1970-01-01 00:01'", "c")]
    [InlineData("ExecutionDuration = '1m'", "b")]
    [InlineData("ExecutionDuration = 0", "c")]
    [InlineData("HistoryLength = 11 AND HistorySizeBytes = 12 AND StateTransitionCount = 13", "b")]
    [InlineData("HistoryLength IS NULL AND HistorySizeBytes IS NULL AND StateTransitionCount IS NULL", "ac")]
    [InlineData("ParentWorkflowId = 'parent' AND ParentRunId = 'parent run' AND RootRunId = 'root run'", "b")]
    [InlineData("ParentWorkflowId IS NULL AND ParentRunId IS NULL", "ac")]
    [InlineData("RootWorkflowId = 'a'", "ab")]
    [InlineData("Name = 'bob'", "")]
    [InlineData("Name != 'ann'", "b")]
    [InlineData("Name < 'a'", "b")]
    [InlineData("Name STARTS_WITH ''", "ab")]
    [InlineData("Name STARTS_WITH 'A' OR Name STARTS_WITH '%' OR Name STARTS_WITH '_'", "")]
    [InlineData("Name NOT STARTS_WITH 'an'", "b")]
    [InlineData("Count = 9223372036854775806", "")]
    [InlineData("Count < -0.5", "a")]
    [InlineData("Count <= -1.5 OR Count > 9.3e18 OR Count < -9.3e18", "")]
    [InlineData("Count > -1.5 AND Count >= -1e19 AND Count < 9223372036854775808", "ab")]
    [InlineData("Count >= -0.5 AND HistoryLength > 10.5 AND HistoryLength <= 11.5", "b")]
    [InlineData("Count IN (-1.0, 0.5, 9223372036854775808)", "a")]
    [InlineData("HistoryLength = 10.5", "")]
    [InlineData("HistoryLength != 10.5", "b")]
    [InlineData("Count NOT BETWEEN -1 AND 5", "b")]
    [InlineData("Price IN (2, 3)", "b")]
    [InlineData("Paid != true", "a")]
    [InlineData("Due = '1970-01-01'", "a")]
    [InlineData("Tags = 'red'", "a")]
    [InlineData("Tags = 'red' AND Tags = 'big'", "a")]
    [InlineData("Tags IN ('big', 'red', 'red wine')", "ab")]
    [InlineData("Tags NOT IN ('big')", "bc")]
    [InlineData("Notes = 'early DELIVERY'", "a")]
    [InlineData("Notes = 'οδος'", "a")]
    [InlineData("Notes = 'deliver'", "")]
    [InlineData("Notes != 'late'", "bc")]
    [InlineData("Notes IS NOT NULL", "ab")]
    [InlineData("Name > 42 && Name < 'a' || WorkflowId IN (1, 'c')", "bc")]
    [InlineData("Count = 'many' OR Price >= 'many' OR Paid = 'maybe' OR Paid = 2", "")]
    [InlineData("Count < 'many' AND Price != 'many' AND Paid < 'maybe'", "ab")]
    [InlineData("Paid = 1 AND Paid > 0.5 AND Price > true", "b")]
    [InlineData("ExecutionDuration > 0.5", "b")]
    [InlineData("ExecutionStatus IN (99, 3)", "c")]
    [InlineData("ExecutionStatus = 99", "")]
    public void A_filter_lists_and_counts_its_matches(string query, string matches) => AssertMatches(query, matches);

    [Fact]
    public void A_run_id_compares_as_its_text()
    {
        var id = Runs.RunId("b").ToString();
        AssertMatches($"RunId IN ('{id}', 'no id')", "b");
        AssertMatches($"RunId != '{id}'", "ac");
        AssertMatches($"RunId STARTS_WITH '{id[..^1]}'", "b");
        AssertMatches($"RunId = '{id.ToUpperInvariant()}'", "");
        AssertMatches($"RootRunId = '{Runs.RunId("c")}'", "c");
    }

    [Theory]
    [InlineData("'; DROP TABLE listings; --")]
    [InlineData("' OR ''='")]
    [InlineData("\\' OR 1=1 /*")]
    [InlineData("?1 \"`%_*")]
    [InlineData("\U0001F600")]
    public void A_hostile_name_or_value_stays_text(string text)
    {
        var quoted = SearchQuery.Quote(text);
        Runs.Custom[text] = IndexedValueType.Keyword;
        Runs.Write(text, Open(), (text, text));
        Runs.Write("longer", Open(), (text, text + "\U0010FFFF"));

        Assert.Equal([text], Runs.List($"WorkflowId = {quoted} AND {quoted} = {quoted}"));
        Assert.Equal([text, "longer"], Runs.List($"{quoted} STARTS_WITH {quoted} ORDER BY {quoted}", pageSize: 1));
        Assert.Equal(5, Runs.Count(""));
    }

    [Theory]
    [InlineData("WorkflowId")]
    [InlineData("Name")]
    public void Long_values_that_differ_only_at_their_ends_compare_and_sort_by_all_of_their_bytes(string name)
    {
        var stem = $"z{LongText()}";
        List<string> texts = [stem, $"{stem}B", $"{stem}a", $"{stem}\uFFFD", $"{stem}\U0001F600"];
        Runs.Custom[stem] = IndexedValueType.Bool;
        foreach (var text in texts) Runs.Write(text, Open(), ("Name", text), (stem, true));

        Assert.Equal([texts[2]], Runs.List($"{name} = '{texts[2]}' AND `{stem}` = true"));
        Assert.Equal(texts[2..4], Runs.List($"{name} > '{texts[1]}' AND {name} < '{texts[4]}' ORDER BY {name}", pageSize: 1));
        Assert.Equal(texts[..2], Runs.List($"{name} < '{texts[2]}' AND {name} >= 'z' ORDER BY {name}", pageSize: 1));
        Assert.Equal(texts.AsEnumerable().Reverse(), Runs.List($"{name} STARTS_WITH '{stem}' ORDER BY {name} DESC", pageSize: 2));
    }

    [Theory]
    [InlineData("WorkflowId")]
    [InlineData("WorkflowType")]
    [InlineData("Name")]
    public void A_value_about_as_long_as_an_index_holds_equals_only_itself(string name)
    {
        var texts = Enumerable.Range(1_022, 5).Select(length => new string('z', length)).ToList();
        foreach (var text in texts) Runs.Write(text, Open() with { WorkflowType = text }, ("Name", text));

        Assert.All(texts, text => Assert.Equal([text], Runs.List($"{name} = '{text}'")));
        Assert.Equal([texts[0], texts[2]], Runs.List($"{name} IN ('{texts[0]}', '{texts[2]}') ORDER BY WorkflowId"));
    }

    [Fact]
    public void A_nul_in_an_id_is_a_character_like_any_other()
    {
        Runs.Write("a\0b", Open());

        Assert.Equal(["a", "a\0b"], Runs.List("WorkflowId STARTS_WITH 'a' ORDER BY WorkflowId", pageSize: 1));
        Assert.Equal(["a"], Runs.List("WorkflowId = 'a'"));
    }

    [Fact]
    public void Minus_zero_is_zero()
    {
        Runs.Write("z", Open(), ("Price", -0.0));
        AssertMatches("Price = 0", "z");
    }

    [Fact]
    public void The_largest_queries_are_within_the_limits_of_the_database()
    {
        var many = Enumerable.Range(1, QueryBounds.Conditions).ToList();
        AssertMatches(string.Join(" OR ", many.Select(n => $"Price > {n}")), "b");
        AssertMatches(string.Join(" AND ", many.Select(n => $"Price < {n}")), "a");
        AssertMatches(string.Join(" AND ", many.Select(n => $"Name NOT STARTS_WITH 'a{n}'")), "ab");
        AssertMatches($"Price IN ({string.Join(',', Enumerable.Range(1, QueryBounds.Values))})", "b");

        // Each level is as wide as the bound on conditions allows, and changes nothing.
        var never = string.Concat(Enumerable.Repeat("Price BETWEEN 8 AND 9 OR ", 9));
        var always = string.Concat(Enumerable.Repeat("Name NOT STARTS_WITH 'z' AND ", 9));
        var nested = Enumerable.Range(0, QueryBounds.Depth).Aggregate("Paid = true", (inner, _) => $"{never}{always}({inner})");
        AssertMatches(nested, "b");

        var order = $" ORDER BY {string.Join(',', Enumerable.Repeat("Count DESC", QueryBounds.SortKeys))}";
        Assert.Equal(["b", "a"], Runs.List($"Paid = false OR {nested}{order}", pageSize: 1));
    }

    private void AssertMatches(string query, string matches)
    {
        Assert.Equal(matches, string.Concat(Runs.List(query).Order()));
        Assert.Equal(matches.Length, Runs.Count(query));
    }

    public sealed class OnSqlite() : SearchFilterContract(onPostgres: false);

    public sealed class OnPostgres() : SearchFilterContract(onPostgres: true);
}
