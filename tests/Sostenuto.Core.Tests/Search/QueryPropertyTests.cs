using System.Globalization;
using System.Text.RegularExpressions;
using CsCheck;
using Sostenuto.Core.Search;
using Sostenuto.Core.Search.Parsing;
using static Sostenuto.Core.Tests.Search.Queries;

namespace Sostenuto.Core.Tests.Search;

public sealed class QueryPropertyTests
{
    private const string Characters = "'\"`\\()=<>!,.-+:_%;#/*&| \t\n019aeTZé\u0663\u00A0\uD83D\uDE00";

    private static readonly string[] Pieces =
    [
        .. Custom.Keys, "ExecutionStatus", "ExecutionDuration", "RunId", "AND", "or", "NOT", "IN", "BETWEEN", "STARTS_WITH", "IS",
        "NULL", "ORDER BY", "GROUP BY", "DESC", "&&", "--", "/*", "*/",
        "(", ")", ",", "=", "!=", "<", "'a'", "''", "'", "1", "-", "1e400", "true", "\0",
        "'9999-12-31T23:59:59-23:59'", "'0000-01-01'", "-9223372036854775808", "'99999999999999999999999999999d'", "'1:2:3'",
    ];

    private static readonly string[] Valid =
    [
        "Name = 'it''s' AND (Count >= -10 OR NOT Price BETWEEN 1.5 AND 2e3) ORDER BY Due DESC, `ship to`",
        "Tags NOT IN ('a', \"b\") OR Notes != 'two words' OR Name NOT STARTS_WITH 'é\\'' GROUP BY ExecutionStatus",
        "StartTime > '2030-01-31T12:00:00.123+05:30' AND ExecutionDuration < '01:30:00' AND Paid IS NOT NULL",
        "ExecutionStatus IN ('Running', 2) AND ExecutionDuration <> '1.5h' AND Due <= 1896091200000000000",
    ];

    [Fact]
    public void Garbage_gives_a_result_or_a_clear_refusal() => ForSeeds(random => IsAccepted(Garbage(random)));

    [Fact]
    public void Pieces_of_the_language_in_any_order_give_a_result_or_a_clear_refusal() => ForSeeds(random =>
        IsAccepted(string.Join(' ', Enumerable.Range(0, (int)random.Next(8)).Select(_ => Pick(random, Pieces)))));

    [Fact]
    public void A_damaged_query_gives_a_result_or_a_clear_refusal()
    {
        var accepted = 0;
        ForSeeds(random =>
        {
            var text = Pick(random, Valid);
            for (var edits = random.Next(3) + 1; edits > 0; edits--)
            {
                var at = (int)random.Next((uint)text.Length);
                var insertion = random.Next(2) == 0 ? Pick(random, Pieces) : $"{Pick(random, [.. Characters])}";
                text = text.Remove(at, Math.Min((int)random.Next(3), text.Length - at)).Insert(at, insertion);
            }

            if (IsAccepted(text)) accepted++;
        });

        // The search is worth something only if some of the damage gets past the grammar.
        Assert.InRange(accepted, 50, 2_500);
    }

    [Fact]
    public void Any_quoted_string_is_read_back_as_itself() => ForSeeds(random =>
    {
        var value = Garbage(random);
        Assert.Equal(value, OnlyValue($"Name = {SearchQuery.Quote(value)}"));
    });

    [Theory]
    [InlineData("", "(", "Count = 1", ")", false)]
    [InlineData("", "(", "", "", false)]
    [InlineData("", ")(", "", "", false)]
    [InlineData("", "NOT(", "Count = 1", ")", false)]
    [InlineData("", "Count=1 AND(Count=2 OR ", "Count = 1", ")", false)]
    [InlineData("", "Count>1 OR ", "Count = 1", "", false)]
    [InlineData("Count IN ", "(", "1", ")", false)]
    [InlineData("Count = ", "-", "1", "", false)]
    [InlineData("Due = '2030-01-31", " ", "x'", "", false)]
    [InlineData("ExecutionDuration = '", "1", ":'", "", false)]
    [InlineData("", "NOT ", "Count = 1", "", true)]
    [InlineData("Name STARTS_WITH '", "(", "'", "", true)]
    [InlineData("Due = '2030-01-31T12:00:00.", "1", "Z'", "", true)]
    public void No_repetition_exhausts_a_small_stack(string start, string opening, string middle, string closing, bool isValid)
    {
        var most = (QueryBounds.Characters - start.Length - middle.Length) / (opening.Length + closing.Length);
        bool[] outcomes = null;
        Exception failure = null;
        var thread = new Thread(
            () => failure = Record.Exception(() => outcomes = [.. new[] { QueryBounds.Depth, most, most * 10 }.Select(Try)]),
            maxStackSize: 512 * 1024);
        thread.Start();
        thread.Join();

        Assert.Null(failure);
        Assert.Equal([isValid, false], outcomes[1..]);

        bool Try(int times) => IsAccepted(
            string.Concat([start, .. Enumerable.Repeat(opening, times), middle, .. Enumerable.Repeat(closing, times)]));
    }

    private static bool IsAccepted(string text)
    {
        try
        {
            Parse(text);
            return true;
        }
        catch (RefusalException refusal)
        {
            var place = Regex.Match(refusal.Message, @"(?s)^Invalid query at character (\d+) \(.+\): \S.+\.$");
            Assert.True(place.Success, refusal.Message);
            Assert.InRange(int.Parse(place.Groups[1].Value, CultureInfo.InvariantCulture), 1, text.Length + 1);
            Assert.InRange(refusal.Message.Length, 0, 500);
            Assert.Equal(RefusalCode.InvalidArgument, refusal.Code);
            return false;
        }
    }

    private static void ForSeeds(Action<PCG> check)
    {
        for (var seed = 1u; seed <= 3_000; seed++)
        {
            if (Record.Exception(() => check(new PCG(1, seed))) is { } failure) Assert.Fail($"Seed {seed}: {failure}");
        }
    }

    private static string Garbage(PCG random) =>
        string.Concat(Enumerable.Range(0, (int)random.Next(30)).Select(_ => Pick(random, [.. Characters])));

    private static T Pick<T>(PCG random, T[] choices) => choices[random.Next((uint)choices.Length)];
}
