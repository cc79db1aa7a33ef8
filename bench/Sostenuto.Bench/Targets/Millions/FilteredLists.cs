using System.Diagnostics;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.Workflow.V1;
using Temporalio.Api.WorkflowService.V1;
using static Sostenuto.Bench.Targets.Millions.VariedRuns;

namespace Sostenuto.Bench.Targets.Millions;

/// <summary>The first page of a list, for a common value, one that only the oldest runs have, and one that none has.</summary>
internal static class FilteredLists
{
    private const int Page = 100;
    private const int Requests = 7;
    private const double MostMilliseconds = 50;

    public static Task<Finding[]> AmongOpenAsync(Trial trial) => trial.Sleepers.WithCopyAsync(async copy =>
    {
        using var server = trial.StartServer(copy);
        using var client = new BareClient(server.Address);
        return await MeasureAsync(client, $"{trial.Million:N0} open runs on SQLite");
    });

    public static async Task<Finding[]> AmongClosedAsync(Trial trial)
    {
        using var server = trial.StartServer(database: null, Flags);
        using var client = new BareClient(server.Address);
        await LoadClosedAsync(client, trial.Million);
        return await MeasureAsync(client, $"{trial.Million:N0} closed runs on SQLite");
    }

    /// <summary>The statistics are those that autovacuum has gathered by itself.</summary>
    public static Task<Finding[]> OnPostgresAsync(Trial trial) => DurablePostgres.MeasureAsync(async (database, _) =>
    {
        using var server = trial.StartNode(database, Flags);
        using var client = new BareClient(server.Address);
        await LoadClosedAsync(client, trial.Million);
        Progress.Say("  Leaving PostgreSQL two minutes to vacuum and analyse");
        await Task.Delay(TimeSpan.FromMinutes(2));
        return await MeasureAsync(client, $"{trial.Million:N0} closed runs on PostgreSQL");
    });

    private static async Task<Finding[]> MeasureAsync(BareClient client, string among)
    {
        var filters = await FiltersAsync(client);
        for (var warmUp = 0; warmUp < 50; warmUp++) await TimeAsync(client, new("", Page, _ => true));

        var (findings, worst) = (new List<Finding>(), (Query: "", Median: 0.0));
        foreach (var (by, three) in filters)
        {
            var medians = new List<double>();
            foreach (var filter in three)
            {
                var times = new List<double>();
                while (times.Count < Requests) times.Add(await TimeAsync(client, filter));
                medians.Add(times.Median());
                Progress.Say($"  {filter.Query}: {medians[^1]:N1} ms");
                if (medians[^1] > worst.Median) worst = (filter.Query, medians[^1]);
            }

            findings.Add(new(
                $"A page among {among}, by {by}: common, rare, no match",
                $"under {MostMilliseconds} ms",
                string.Join(", ", medians.Select(median => $"{median:N1} ms")),
                medians.Max() < MostMilliseconds));
        }

        return [.. findings, Finding.Under($"The worst of those, `{worst.Query}`", MostMilliseconds, worst.Median, " ms")];
    }

    private static async Task<(string By, Filter[] Three)[]> FiltersAsync(BareClient client)
    {
        var before = (await DescribeAsync(client, OldestId(0))).StartTime.ToDateTime().AddHours(-1);
        var ordinary = await DescribeAsync(client, MiddleId);
        var middle = ordinary.StartTime.ToDateTime();
        var lastFailed = await DescribeAsync(client, OldestId(Few - 1));
        var newest = (await DescribeAsync(client, NewestId)).StartTime.ToDateTime();
        return
        [
            ("status",
            [
                Status(ordinary.Status, Page),
                Status(WorkflowExecutionStatus.Failed, Few),
                Status(WorkflowExecutionStatus.TimedOut, 0),
            ]),
            ("type", [OfType(Type(3), Page), OfType(Rare, 2 * Few), OfType("Absent", 0)]),
            ("latest start", [StartedBy(middle, Page), StartedBy(lastFailed.StartTime.ToDateTime(), Few), StartedBy(before, 0)]),
            ("earliest start", [StartedSince(middle, Page), StartedSince(newest, 1), StartedSince(newest.AddHours(1), 0)]),
            ("latest close", [ClosedBy(middle, Page), ClosedBy(lastFailed.CloseTime.ToDateTime(), Few), ClosedBy(before, 0)]),
            ("a custom keyword", [OfCustomer(Customer(3), Page), OfCustomer(Rare, 2 * Few), OfCustomer("Absent", 0)]),
        ];
    }

    private static Filter Status(WorkflowExecutionStatus status, int runs) =>
        new($"ExecutionStatus = '{status}'", runs, run => run.Status == status);

    private static Filter OfType(string type, int runs) => new($"WorkflowType = '{type}'", runs, run => run.Type.Name == type);

    private static Filter StartedBy(DateTime time, int runs) =>
        new($"StartTime <= '{time:O}'", runs, run => run.StartTime.ToDateTime() <= time);

    private static Filter StartedSince(DateTime time, int runs) =>
        new($"StartTime >= '{time:O}'", runs, run => run.StartTime.ToDateTime() >= time);

    private static Filter ClosedBy(DateTime time, int runs) =>
        new($"CloseTime <= '{time:O}'", runs, run => run.CloseTime?.ToDateTime() <= time);

    private static Filter OfCustomer(string name, int runs) => new(
        $"{Keyword} = '{name}'", runs, run => run.SearchAttributes.IndexedFields[Keyword].Data.ToStringUtf8() == $"\"{name}\"");

    private static async Task<WorkflowExecutionInfo> DescribeAsync(BareClient client, string id) =>
        (await client.CallAsync<DescribeWorkflowExecutionRequest, DescribeWorkflowExecutionResponse>(
            new() { Namespace = BareClient.Space, Execution = new() { WorkflowId = id } })).WorkflowExecutionInfo;

    private static async Task<double> TimeAsync(BareClient client, Filter filter)
    {
        var began = Stopwatch.GetTimestamp();
        var page = await client.CallAsync<ListWorkflowExecutionsRequest, ListWorkflowExecutionsResponse>(
            new() { Namespace = BareClient.Space, Query = filter.Query, PageSize = Page });
        var time = Stopwatch.GetElapsedTime(began);
        Check.Equal(filter.Runs, page.Executions.Count, $"The length of the page of {filter.Query}");
        Check.That(page.Executions.All(filter.Matches), $"The page of {filter.Query} has a run that does not match.");
        return time.TotalMilliseconds;
    }

    private sealed record Filter(string Query, int Runs, Func<WorkflowExecutionInfo, bool> Matches);
}
