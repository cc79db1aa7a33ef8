using Sostenuto.Core.Search;
using static Sostenuto.Core.Tests.Search.Queries;

namespace Sostenuto.Core.Tests.Search;

public sealed class QueryMeaningTests
{
    private const long Noon = 1_896_091_200_000_000;

    [Theory]
    [InlineData("", "all()")]
    [InlineData(" \t\r\n", "all()")]
    [InlineData("Count=1", "Count In 1")]
    [InlineData("  `ship to`\n==\t\"x\"  ", "ship to In x")]
    [InlineData("Count<>-1", "Count NotIn -1")]
    [InlineData("Count > 1.5", "Count Greater 1.5")]
    [InlineData("Count = 9007199254740993", "Count In 9007199254740993")]
    [InlineData("Price <= -2.5e-1", "Price LessOrEqual -0.25")]
    [InlineData("Paid = TRUE or Paid = 'false'", "Paid In 1,0")]
    [InlineData("Name nOt In('a',\"b\" , `c`)", "Name NotIn a,b,c")]
    [InlineData("Count between 1 and 2 and Paid = true", "all(Count GreaterOrEqual 1 LessOrEqual 2; Paid In 1)")]
    [InlineData("Count not between 1 and 2", "any(Count Less 1; Count Greater 2)")]
    [InlineData("Name starts_with 'ab'", "Name GreaterOrEqual ab Less ac")]
    [InlineData("Name NOT STARTS_WITH 'ab'", "any(Name Less ab; Name GreaterOrEqual ac)")]
    [InlineData("Name STARTS_WITH 'a\U0010FFFF'", "Name GreaterOrEqual a\U0010FFFF Less b")]
    [InlineData("Name STARTS_WITH '\uD7FF'", "Name GreaterOrEqual \uD7FF Less \uE000")]
    [InlineData("Name is null", "lacks(Name)")]
    [InlineData("Name is not null", "Name")]
    [InlineData("Tags != 'a'", "lacks(Tags In a)")]
    [InlineData("Notes = 'Late, LATE delivery!'", "Notes mentions late,delivery")]
    [InlineData("Notes != 'Ticket-17 ?! Café'", "Notes omits ticket 17,cafe")]
    [InlineData("Count=1||Count>2&&Paid=1;", "any(Count In 1; all(Count Greater 2; Paid In 1))")]
    [InlineData("/* a * b */ Count--c\n= # d\n1-- e", "Count In 1")]
    [InlineData("Name = '-- /* #' // e", "Name In -- /* #")]
    [InlineData("Count IN (- 5, - -6, +7, + - 8)", "Count In -5,6,7,-8")]
    [InlineData("Count BETWEEN-5 AND-1", "Count GreaterOrEqual -5 LessOrEqual -1")]
    [InlineData("ExecutionStatus IN (99, true)", "ExecutionStatus In 99,1")]
    [InlineData("Count = 1 OR Price = 2 AND NOT Paid = true", "any(Count In 1; all(Price In 2; Paid NotIn 1))")]
    [InlineData("NOT (Count < 1 OR Name IS NULL)", "all(Count GreaterOrEqual 1; Name)")]
    [InlineData("not not ((Count = 1))", "Count In 1")]
    [InlineData("Order = 1 ORDER BY Order", "Order In 1")]
    [InlineData("ScheduledById = 'a' AND TemporalName = 'b'", "all(TemporalScheduledById In a; Name In b)")]
    public void A_filter_means_what_it_says(string text, string meaning) => Assert.Equal(meaning, Show(Parse(text).Filter));

    [Theory]
    [InlineData("'it''s'", "it's")]
    [InlineData(@"'it\'s'", "it's")]
    [InlineData("\"say \"\"a\"\" \\\"b\\\" 'c'\"", "say \"a\" \"b\" 'c'")]
    [InlineData(@"'a\\b\n'", "a\\b\n")]
    [InlineData("''", "")]
    [InlineData("' AND ( '", " AND ( ")]
    [InlineData("'null'", "null")]
    [InlineData(@"'\0\b\Z\q'", "\0\b\u001Aq")]
    [InlineData("42", "42")]
    [InlineData("-042", "-42")]
    [InlineData("1.50", "1.5")]
    [InlineData("1e17", "100000000000000000")]
    [InlineData("true", "1")]
    public void Strings_lose_their_quotes_and_escapes(string literal, string value) =>
        Assert.Equal(value, OnlyValue($"Name = {literal}"));

    [Theory]
    [InlineData("'2030-01-31T12:00:00Z'", Noon)]
    [InlineData("'2030-01-31t12:00:00.5z'", Noon + 500_000)]
    [InlineData("'2030-01-31T12:00:00.123456789012Z'", Noon + 123_456)]
    [InlineData("'2030-01-31T17:30:00+05:30'", Noon)]
    [InlineData("'2030-01-31 04:00:00 -0800'", Noon)]
    [InlineData("'2030-01-31 13:00+01'", Noon)]
    [InlineData("'2030-01-31T4:00:00-08:00'", Noon)]
    [InlineData("' 2030-01-31 12:00:00 +0000 UTC '", Noon)]
    [InlineData("'2030-01-31 12:00:00'", Noon)]
    [InlineData("'2030-01-31'", Noon - 43_200_000_000)]
    [InlineData("2030-01-31T12:00:00Z", Noon)]
    [InlineData("1896091200000000999", Noon)]
    [InlineData("'1969-12-31T23:59:59.9999999Z'", -1L)]
    [InlineData("-100", -1L)]
    public void Times_are_read_in_their_usual_spellings(string literal, long micros) =>
        Assert.Equal(micros, OnlyValue($"StartTime = {literal}"));

    [Theory]
    [InlineData("'1h30m'", 5_400_000_000)]
    [InlineData("'1h 30m'", 5_400_000_000)]
    [InlineData("'01:30:00'", 5_400_000_000)]
    [InlineData("'-1.5h'", -5_400_000_000)]
    [InlineData("'2000000h'", 7_200_000_000_000_000)]
    [InlineData("'3\u03BCs'", 3L)]
    [InlineData("2d", 172_800_000_000)]
    [InlineData("5000", 5L)]
    [InlineData("'5000'", 5L)]
    public void Durations_are_read_in_their_usual_spellings(string literal, long micros) =>
        Assert.Equal(micros, OnlyValue($"ExecutionDuration = {literal}"));

    [Theory]
    [InlineData("'TimedOut'")]
    [InlineData("timedout")]
    [InlineData("'WORKFLOW_EXECUTION_STATUS_TIMED_OUT'")]
    [InlineData("7")]
    public void A_status_is_a_name_or_a_number(string literal) =>
        Assert.Equal((long)WorkflowExecutionStatus.TimedOut, OnlyValue($"ExecutionStatus = {literal}"));

    [Fact]
    public void Order_and_grouping_need_no_filter()
    {
        var sorted = Parse("order  by `Count` desc,StartTime, Name ASC");
        Assert.Equal(
            [("Count", true), ("StartTime", false), ("Name", false)],
            sorted.Order.Select(key => (key.Field.Name, key.Descending)));
        Assert.True(sorted is { HasOrder: true, GroupsByStatus: false });
        Assert.True(Parse("Group By ExecutionStatus") is { HasOrder: false, GroupsByStatus: true });
        Assert.True(Parse("Count = 1 GROUP BY `ExecutionStatus`").GroupsByStatus);
    }

    [Fact]
    public void ScheduleId_is_the_id_of_a_schedule_and_nothing_to_a_workflow()
    {
        var query = SearchQuery.Parse("ScheduleId = 'a' AND TemporalSchedulePaused = true", SearchSchema.ForSchedules(Custom));
        Assert.Equal("all(WorkflowId In a; TemporalSchedulePaused In 1)", Show(query.Filter));
        Assert.Contains("not a valid search attribute", Refusal("ScheduleId = 'a'"));
    }
}
