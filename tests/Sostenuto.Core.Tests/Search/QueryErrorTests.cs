using Sostenuto.Core.Search.Parsing;
using static Sostenuto.Core.Tests.Search.Queries;

namespace Sostenuto.Core.Tests.Search;

public sealed class QueryErrorTests
{
    /// <summary>The caret marks the place that the refusal must name.</summary>
    [Theory]
    [InlineData("^Nope = 1", "'Nope' is not a valid search attribute")]
    [InlineData("Count = 1 AND ^workflowid = 'a'", "there is one called WorkflowId")]
    [InlineData("^= 1", "expected an attribute name or '('")]
    [InlineData("Count = 1 AND ^", "expected an attribute name or '('")]
    [InlineData("Count = 1 AND ^OR Count = 2", "expected an attribute name")]
    [InlineData("Count^", "expected a comparison such as =, IN, BETWEEN, STARTS_WITH, NOT or IS")]
    [InlineData("Order ^LIKE 'a'", "expected a comparison")]
    [InlineData("Count ^=> 1", "expected a comparison")]
    [InlineData("Count NOT ^= 1", "expected IN, BETWEEN or STARTS_WITH")]
    [InlineData("Count = ^", "expected a value")]
    [InlineData("Count IN (^)", "expected a value")]
    [InlineData("Count IN (1 ^2)", "expected ',' or ')'")]
    [InlineData("Count BETWEEN 1 ^OR 2", "expected AND")]
    [InlineData("Count IS ^1", "expected NULL")]
    [InlineData("(Count = 1^", "expected AND, OR or ')'")]
    [InlineData("Count = 1^)", "expected AND, OR, GROUP BY, ORDER BY or the end")]
    [InlineData("Count = 1^; DROP TABLE listings", "expected AND, OR")]
    [InlineData("Name = ^'open", "never closed")]
    [InlineData(@"Name = ^'open\'", "never closed")]
    [InlineData("Name = ^'a\0'", "NUL")]
    [InlineData("Name = ^bob", "a string in quotes")]
    [InlineData("Name = ^NULL", "use IS NULL")]
    [InlineData("Count = ^many", "expected a number")]
    [InlineData("Price = ^1e999", "expected a number")]
    [InlineData("Price = ^NaN", "expected a number")]
    [InlineData("Paid = ^yes", "true or false")]
    [InlineData("Due > ^'2030-02-30'", "expected a time")]
    [InlineData("ExecutionDuration > ^'1:60:00'", "expected a duration")]
    [InlineData("ExecutionStatus IN ('Running', ^'Sleeping')", "one of Running, Completed")]
    [InlineData("ExecutionStatus = ^1.5", "one of Running, Completed")]
    [InlineData("Count = 1 ^/* open", "never closed")]
    [InlineData("^-- Count = 1", "only comments")]
    [InlineData("Count = 1 ^& Count = 2", "expected AND, OR")]
    [InlineData("Count = - ^'1'", "expected a value")]
    [InlineData("Name STARTS_WITH ^4", "a string in quotes")]
    [InlineData("Tags = ^4", "a string in quotes")]
    [InlineData("ExecutionStatus ^STARTS_WITH 'R'", "not supported for ExecutionStatus")]
    [InlineData("Count ^STARTS_WITH 1", "whose type is Int")]
    [InlineData("Tags ^> 'a'", "whose type is KeywordList")]
    [InlineData("Notes ^IN ('a')", "whose type is Text")]
    [InlineData("Notes = ^'  '", "has none")]
    [InlineData("Count = 1 ORDER ^Count", "expected BY")]
    [InlineData("ORDER BY ^", "expected an attribute name")]
    [InlineData("ORDER BY Count ^LIMIT 5", "expected ASC, DESC, ',' or the end")]
    [InlineData("ORDER BY ^Notes", "type Text")]
    [InlineData("GROUP BY ^WorkflowType", "only for ExecutionStatus")]
    [InlineData("GROUP BY ExecutionStatus, ^Name", "one attribute")]
    public void A_refusal_names_the_place_and_the_cause(string marked, string cause)
    {
        var message = Refusal(marked.Replace("^", ""));
        Assert.StartsWith($"Invalid query at character {marked.IndexOf('^') + 1} (", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void Each_bound_can_be_reached_but_not_passed()
    {
        Check(QueryBounds.Depth, n => $"{new string('(', n)}Count = 1{new string(')', n)}");
        Check(QueryBounds.Conditions, n => string.Join(" OR ", Enumerable.Repeat("(Count > 1)", n)));
        Check(QueryBounds.Values, n => $"Count IN ({string.Join(',', Enumerable.Range(0, n))})");
        Check(QueryBounds.Values, n => $"Notes = '{string.Join(' ', Enumerable.Range(0, n))}'");
        Check(QueryBounds.SortKeys, n => $"ORDER BY {string.Join(',', Enumerable.Repeat("Count", n))}");
        Check(QueryBounds.Characters, n => "Count = 1".PadRight(n));

        static void Check(int bound, Func<int, string> query)
        {
            Parse(query(bound));
            Assert.Matches($@"(than|most|is) {bound}\b", Refusal(query(bound + 1)));
        }
    }
}
