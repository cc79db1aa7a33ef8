using CsCheck;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;
using static Sostenuto.Tests.Stores.SearchedRuns;

namespace Sostenuto.Tests.Stores;

public abstract class SearchPagingContract(bool onPostgres) : SearchTest(onPostgres)
{
    [Fact]
    public void Open_runs_come_first_by_their_start_and_then_closed_runs_by_their_close()
    {
        Runs.Write("closed early", Closed(4, 5));
        Runs.Write("closed late", Closed(1, 9));
        Runs.Write("new", Open(3));
        Runs.Write("old", Open(2));

        Assert.All([1, 2, 3, 4, 5], size => Assert.Equal(["new", "old", "closed late", "closed early"], Runs.List("", size)));
        Assert.Empty(Runs.Page(Runs.Scope(""), 4, ByteString.Empty).NextPageToken);
    }

    [Theory]
    [InlineData("")]
    [InlineData("Paid = true")]
    [InlineData("ORDER BY StartTime DESC")]
    public void Runs_that_start_and_close_between_pages_leave_the_rest_listed_once_and_in_place(string query)
    {
        for (var seed = 1u; seed <= 20; seed++)
        {
            var runs = new SearchedRuns(Store, salt: (short)seed);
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
        Runs.Write("deleted", Closed(1, 10));
        Runs.Write("old", Open(2));
        Runs.Write("new", Open(3));

        var listed = Runs.List("", pageSize: 1, betweenPages: () =>
        {
            Runs.Delete("deleted");
            Runs.Write("new", Closed(3, 10));
        });

        Assert.Equal(["new", "old"], listed);
    }

    [Fact]
    public void Runs_that_close_in_one_commit_are_each_listed_once()
    {
        Store.Commit([.. Enumerable.Range(0, 9).Select(n => Runs.Step($"{n}", Closed(startedAt: 1 + (n % 2), closedAt: 5)))]);

        Assert.Equal("012345678", string.Concat(Runs.List("", pageSize: 2).Order()));
    }

    [Fact]
    public async Task A_list_has_only_the_parts_that_it_shows_and_a_page_cut_short_by_its_budget_leads_to_the_rest()
    {
        PartChange[] parts = [new(PartKind.MemoField, "memo", new byte[99]), new(PartKind.Activity, "1", new byte[500])];
        foreach (var id in "abcde")
        {
            var step = Runs.Step($"{id}", Open(startedAt: id));
            Store.Commit([step with { Runs = [step.Runs[0] with { Parts = parts }] }]);
        }

        var first = await Store.ListAsync(Runs.Scope(""), pageSize: 9, ByteString.Empty, byteBudget: 201);
        var second = await Store.ListAsync(Runs.Scope(""), pageSize: 9, first.NextPageToken, byteBudget: 200);

        Assert.Equal(["e", "d", "c"], first.Entries.Select(entry => entry.WorkflowId));
        Assert.Equal([Runs.RunId("b"), Runs.RunId("a")], second.Entries.Select(entry => entry.Run.RunId));
        Assert.Empty(second.NextPageToken);
        Assert.All(first.Entries, entry => Assert.Equal("memo", Assert.Single(entry.Run.Parts).Key));
    }

    [Fact]
    public void A_token_that_is_damaged_or_from_another_list_is_refused()
    {
        Runs.Write("a", Open());
        Runs.Write("b", Open());
        var scope = Runs.Scope("ORDER BY Count");
        var token = Runs.Page(scope, 1, ByteString.Empty).NextPageToken;

        AssertRefused(scope with { NamespaceId = Guid.NewGuid() }, token);
        AssertRefused(scope with { Kind = MachineKind.Schedule }, token);
        AssertRefused(Runs.Scope("ORDER BY Count DESC"), token);
        AssertRefused(Runs.Scope(""), token);
        AssertRefused(scope, new SearchCursor(Guid.Empty, []).ToToken(scope));
        AssertRefused(scope, new SearchCursor(Guid.Empty, ["not a number"]).ToToken(scope));
        AssertRefused(Runs.Scope(""), new SearchCursor(Guid.Empty, ["a", null]).ToToken(Runs.Scope("")));
        for (var at = 0; at < token.Length; at++)
        {
            var damaged = token.ToByteArray();
            damaged[at] ^= 0x10;
            AssertRefused(scope, ByteString.CopyFrom(damaged));
        }

        void AssertRefused(SearchScope other, ByteString bytes) => Assert.Equal(
            RefusalCode.InvalidArgument, Assert.Throws<RefusalException>(() => Runs.Page(other, 1, bytes)).Code);
    }

    public sealed class OnSqlite() : SearchPagingContract(onPostgres: false);

    public sealed class OnPostgres() : SearchPagingContract(onPostgres: true);
}
