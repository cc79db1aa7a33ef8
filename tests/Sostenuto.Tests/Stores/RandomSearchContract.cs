using CsCheck;
using Sostenuto.Core.Search;
using Sostenuto.Core.Time;
using static Sostenuto.Tests.Stores.RandomFilters;
using Values = System.Collections.Generic.Dictionary<string, object>;

namespace Sostenuto.Tests.Stores;

public abstract class RandomSearchContract(bool onPostgres) : SearchTest(onPostgres)
{
    private const int Seeds = 600;

    [Fact]
    public void Random_filters_and_orders_page_as_an_evaluation_in_memory_says()
    {
        var making = new RandomFilters(new PCG(1, 0));
        var runs = Enumerable.Range(0, 40).Select(number => Add(making, $"{number}")).ToList();
        var telling = 0;
        for (var seed = 1u; seed <= Seeds; seed++)
        {
            var random = new RandomFilters(new PCG(1, seed));
            var filter = random.Next(depth: random.Pick(0, 1, 2, 4));
            var order = Enumerable.Range(0, random.Pick(1, 2, 3))
                .Select(_ => (Name: random.Pick([.. Scalars.Keys, "RunId"]), Descending: random.Pick(false, true)))
                .ToList();
            var keys = order.Select(key => key.Descending ? $"{key.Name} DESC" : key.Name);
            var query = $"{filter.Text} ORDER BY {string.Join(", ", keys)}";
            var expected = Sorted(runs.Where(run => filter.Holds(run) == true), [.. order, ("RunId", order[^1].Descending)]);

            var pageSize = random.Pick(2, 7, 50);
            Assert.True(expected.SequenceEqual(Runs.List(query, pageSize)), $"Seed {seed}: {query}");
            Assert.True(expected.Order().SequenceEqual(Runs.List(filter.Text, pageSize).Order()), $"Seed {seed}: {filter.Text}");
            Assert.True(expected.Count == Runs.Count(filter.Text), $"Seed {seed}, counting: {filter.Text}");
            if (expected.Count > 0 && expected.Count < runs.Count) telling++;
        }

        // Filters that match all or nothing would show little.
        Assert.InRange(telling, Seeds / 2, Seeds);
    }

    private static List<string> Sorted(IEnumerable<Values> runs, List<(string Name, bool Descending)> order)
    {
        var sorted = runs.OrderBy(_ => 0);
        foreach (var (name, descending) in order)
        {
            var values = Comparer<object>.Create((a, b) => a is null || b is null ? 0 : Compare(a, b));
            sorted = sorted.ThenBy(run => !run.ContainsKey(name))
                .CreateOrderedEnumerable(run => run.GetValueOrDefault(name), values, descending);
        }

        return [.. sorted.Select(run => (string)run["WorkflowId"])];
    }

    private Values Add(RandomFilters random, string id)
    {
        var run = Scalars.ToDictionary(field => field.Key, field => random.Pick(field.Value));
        run["WorkflowId"] = id;
        run["Tags"] = new[] { random.Pick(Words), random.Pick(Words) };
        run["Notes"] = $"{random.Pick(Words)} {random.Pick(Words)}";
        if (run["ExecutionStatus"] is 1L) run.Remove("CloseTime");
        foreach (var name in Runs.Custom.Keys.Append("HistoryLength"))
        {
            if (random.Pick(true, false, false)) run.Remove(name);
        }

        var status = (WorkflowExecutionStatus)(long)run["ExecutionStatus"];
        var listing = new Listing("Order", (string)run["TaskQueue"], status, Micros.Of((DateTimeOffset)run["StartTime"]))
        {
            ClosedAt = Micros.Of((DateTimeOffset)run.GetValueOrDefault("CloseTime", DateTimeOffset.UnixEpoch)),
            HistoryLength = (long)run.GetValueOrDefault("HistoryLength", 0L),
        };
        Runs.Write(id, listing, [.. Runs.Custom.Keys.Select(name => (name, run.GetValueOrDefault(name)))]);
        run["RunId"] = Runs.RunId(id).ToString();
        return run;
    }

    public sealed class OnSqlite() : RandomSearchContract(onPostgres: false);

    [SlowTier]
    public sealed class OnPostgres() : RandomSearchContract(onPostgres: true);
}
