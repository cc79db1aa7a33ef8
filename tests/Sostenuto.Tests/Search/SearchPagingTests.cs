using CsCheck;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Search;
using static Sostenuto.Tests.Search.SearchDatabase;

namespace Sostenuto.Tests.Search;

public sealed class SearchPagingTests : IDisposable
{
    private readonly SearchDatabase _runs = new();

    public void Dispose() => _runs.Dispose();

    [Fact]
    public void Open_runs_come_first_by_their_start_and_then_closed_runs_by_their_close()
    {
        _runs.Write("closed early", Closed(4, 5));
        _runs.Write("closed late", Closed(1, 9));
        _runs.Write("new", Open(3));
        _runs.Write("old", Open(2));

        Assert.All([1, 2, 3, 4, 5], size => Assert.Equal(["new", "old", "closed late", "closed early"], _runs.List("", size)));
        Assert.Empty(SearchReads.List(_runs.Db, _runs.Scope(""), 4, ByteString.Empty).NextPageToken);
    }

    [Theory]
    [InlineData("")]
    [InlineData("Paid = true")]
    [InlineData("ORDER BY StartTime DESC")]
    public void Runs_that_start_and_close_between_pages_leave_the_rest_listed_once_and_in_place(string query)
    {
        for (var seed = 1u; seed <= 40; seed++)
        {
            using var runs = new SearchDatabase();
            var (random, starts) = (new PCG(1, seed), new List<long>());
            for (var step = 0; step < 30; step++) Change();
            var before = runs.List(query);

            var paged = runs.List(query, (int)random.Next(4) + 1, Change);

            Assert.Equal(before, paged.Where(before.Contains));
            Assert.Distinct(paged);

            // Times tie and go backwards, as they do when commits overtake each other.
            void Change()
            {
                starts.Add(random.Next(10) + 1);
                runs.Write($"{starts.Count - 1}", Open(starts[^1]), ("Paid", true));
                var closing = (int)random.Next((uint)starts.Count);
                runs.Write($"{closing}", Closed(starts[closing], random.Next(10) + 10));
            }
        }
    }

    [Fact]
    public void A_listed_run_that_closes_is_not_listed_again_although_the_last_to_close_was_deleted()
    {
        _runs.Write("deleted", Closed(1, 10));
        _runs.Write("old", Open(2));
        _runs.Write("new", Open(3));

        var listed = _runs.List("", pageSize: 1, betweenPages: () =>
        {
            SearchTables.Delete(_runs.Db, _runs.RunId("deleted"));
            _runs.Write("new", Closed(3, 10));
        });

        Assert.Equal(["new", "old"], listed);
    }

    [Fact]
    public void A_token_that_is_damaged_or_from_another_list_is_refused()
    {
        _runs.Write("a", Open());
        _runs.Write("b", Open());
        var scope = _runs.Scope("ORDER BY Count");
        var token = SearchReads.List(_runs.Db, scope, 1, ByteString.Empty).NextPageToken;

        AssertRefused(scope with { NamespaceId = Guid.NewGuid() }, token);
        AssertRefused(scope with { Kind = MachineKind.Schedule }, token);
        AssertRefused(_runs.Scope("ORDER BY Count DESC"), token);
        AssertRefused(_runs.Scope(""), token);
        AssertRefused(scope, new SearchCursor(Guid.Empty, []).ToToken(scope));
        AssertRefused(_runs.Scope(""), new SearchCursor(Guid.Empty, ["a", null]).ToToken(_runs.Scope("")));
        for (var at = 0; at < token.Length; at++)
        {
            var damaged = token.ToByteArray();
            damaged[at] ^= 0x10;
            AssertRefused(scope, ByteString.CopyFrom(damaged));
        }

        void AssertRefused(SearchScope other, ByteString bytes) => Assert.Equal(
            RefusalCode.InvalidArgument, Assert.Throws<RefusalException>(() => SearchReads.List(_runs.Db, other, 1, bytes)).Code);
    }
}
