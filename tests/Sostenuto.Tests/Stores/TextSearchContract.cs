using CsCheck;
using Microsoft.Data.Sqlite;
using Sostenuto.Core.Search;
using static Sostenuto.Tests.Stores.SearchedRuns;

namespace Sostenuto.Tests.Stores;

public abstract class TextSearchContract(bool onPostgres) : SearchTest(onPostgres)
{
    private static readonly string[] Words =
    [
        "ticket", "Ticket", "17", "18", "cafe", "café", "CAFÉ", "cafe\u0301", "çafe", "été", "ete", "Việt", "viet", "İz", "iz",
        "straße", "strasse", "ø", "o", "ΟΔΟΣ", "οδος", "οδός", "й", "и", "日本", "m", "m²", "²", "\U00010400", "\U00010428",
    ];

    private static readonly string[] Separators = ["-", "_", "'", ".", "/", "\u2014", "\u00A0", "\u2714\uFE0F", " ", " ", ", "];

    [Theory]
    [InlineData("Notes = 'ticket-17'", "ac")]
    [InlineData("Notes = 'ticket 17'", "abcd")]
    [InlineData("Notes = '17-ticket'", "d")]
    [InlineData("Notes != 'ticket-17'", "bde")]
    [InlineData("Notes = 'ticket-17' OR Count = 2", "abc")]
    [InlineData("NOT (Notes = 'ticket-17' AND Count = 1)", "bcde")]
    [InlineData("Notes = 'ticket-17' AND Notes != 'ticket-16'", "a")]
    [InlineData("Notes = '?!'", "")]
    [InlineData("Notes != '?!'", "abcde")]
    public void Punctuation_joins_the_words_of_a_phrase(string query, string matches)
    {
        Runs.Write("a", Open(), ("Notes", "ticket-17"), ("Count", 1L));
        Runs.Write("b", Open(), ("Notes", "ticket-18"), ("Count", 2L));
        Runs.Write("c", Closed(1, 2), ("Notes", "Ticket 16, ticket 17"), ("Count", 3L));
        Runs.Write("d", Closed(1, 2), ("Notes", "17 ticket-170"));
        Runs.Write("e", Open());

        Assert.Equal(matches, string.Concat(Runs.List(query, pageSize: 1).Order()));
        Assert.Equal(matches.Length, Runs.Count(query));
    }

    [Fact]
    public void Pages_are_full_however_many_candidates_are_no_match()
    {
        var steps = Enumerable.Range(1, 300).Select(n =>
            Runs.Step($"{n}", n > 150 ? Open(n) : Closed(n, n), ("Notes", n % 70 == 0 ? "to do" : "do to")));
        Store.Commit([.. steps]);

        Assert.Equal(["280", "210", "140", "70"], Runs.List("Notes = 'to-do'", pageSize: 3));
        Assert.Equal(["70", "140", "210", "280"], Runs.List("Notes != 'do-to' ORDER BY StartTime", pageSize: 1));
    }

    [Fact]
    public void Words_too_long_or_too_many_to_look_up_are_still_found()
    {
        var stem = new string('z', 1_500);
        Runs.Write("a", Open(), ("Notes", $"{stem}é né9999"));
        Runs.Write("b", Open(), ("Notes", stem));

        Assert.Equal(["a"], Runs.List($"Notes = '{stem}e'"));
        Assert.Equal(["a"], Runs.List($"Notes = '{string.Join(' ', Enumerable.Range(5_000, 5_000).Select(n => $"ne{n}"))}'"));
    }

    [Fact]
    public void A_value_from_when_the_name_had_another_type_is_unset()
    {
        Runs.Write("a", Open(), ("Name", "word"));
        Runs.Custom["Name"] = IndexedValueType.Text;

        Assert.Equal((0, 1), (Runs.Count("Name = 'word'"), Runs.Count("Name != 'word'")));
    }

    /// <summary>Temporal on SQLite hands each piece between spaces to this tokenizer, as a phrase.</summary>
    [Fact]
    public void Random_texts_match_as_in_the_full_text_search_of_SQLite()
    {
        using var judge = new SqliteConnection("Data Source=:memory:");
        judge.Open();
        Ask(judge, "CREATE VIRTUAL TABLE texts USING fts5 (text, tokenize = 'unicode61 remove_diacritics 2')", "");
        var random = new RandomFilters(new PCG(1, 7));
        for (var id = 1; id <= 60; id++)
        {
            var text = Text(random, words: 10);
            Runs.Write($"{id}", id % 2 == 0 ? Open(id) : Closed(id, id), ("Notes", text));
            Ask(judge, "INSERT INTO texts VALUES ($value)", text);
        }

        var matched = 0;
        for (var round = 0; round < 200; round++)
        {
            var sought = Text(random, words: random.Pick(1, 2, 2, 3));
            var phrases = sought.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(phrase => $"\"{phrase}\"");
            var expected = Ask(judge, "SELECT rowid FROM texts WHERE texts = $value", string.Join(" OR ", phrases));

            var found = Runs.List($"Notes = {SearchQuery.Quote(sought)}", pageSize: 10);
            Assert.True(expected.Order().SequenceEqual(found.Order()), sought);
            if (expected.Count > 0) matched++;
        }

        Assert.InRange(matched, 100, 195);
    }

    private static string Text(RandomFilters random, int words) =>
        string.Concat(Enumerable.Range(0, words).Select(_ => random.Pick(Separators) + random.Pick(Words)));

    private static List<string> Ask(SqliteConnection judge, string sql, string value)
    {
        using var command = new SqliteCommand(sql, judge);
        command.Parameters.AddWithValue("$value", value);
        using var rows = command.ExecuteReader();
        List<string> ids = [];
        while (rows.Read()) ids.Add(rows.GetString(0));
        return ids;
    }

    public sealed class OnSqlite() : TextSearchContract(onPostgres: false);

    public sealed class OnPostgres() : TextSearchContract(onPostgres: true);
}
