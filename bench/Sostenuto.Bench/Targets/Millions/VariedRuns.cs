using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Command.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Millions;

/// <summary>Runs of several types and customers, which sleep for a year or have completed.</summary>
internal static class VariedRuns
{
    public const string Keyword = "Customer";
    public const string Rare = "Rare";

    /// <summary>So many of the oldest runs have failed, and so many more sleep. Both have the rare type and customer.</summary>
    public const int Few = 5;

    public const string MiddleId = "middle";

    /// <summary>Starts last, and sleeps.</summary>
    public const string NewestId = "newest";

    private const int Types = 8;
    private const int Customers = 11;

    public static readonly string[] Flags = ["--search-attribute", $"{Keyword}=Keyword"];

    private static readonly TaskQueue Queue = new() { Name = "sleepers" };
    private static readonly TimeSpan Year = TimeSpan.FromDays(365);

    public static string OldestId(int number) => $"oldest-{number}";

    public static string Type(int number) => $"Sleeper{number % Types}";

    public static string Customer(int number) => $"customer-{number % Customers}";

    /// <summary>So many sleep, and some closed ones are there for lists to find.</summary>
    public static Task LoadSleepingAsync(BareClient client, int count) => LoadAsync(client, count, areAsleep: true);

    /// <summary>All but the oldest and the newest have closed, so that no page is filled from the open runs alone.</summary>
    public static Task LoadClosedAsync(BareClient client, int count) => LoadAsync(client, count, areAsleep: false);

    private static async Task LoadAsync(BareClient client, int count, bool areAsleep)
    {
        // A database that is kept must keep its closed runs.
        await client.CallAsync<UpdateNamespaceRequest, UpdateNamespaceResponse>(
            new() { Namespace = BareClient.Space, Config = new() { WorkflowExecutionRetentionTtl = Year.ToDuration() } });
        for (var number = 0; number < 2 * Few; number++)
            await AddAsync(client, Rare, Rare, number < Few ? Commands.Fail() : Commands.Sleep(Year), OldestId(number));

        // One closed run lasts as long as the loading, and so matches a search by start far from its place.
        var longest = BareClient.NewStart(Type(0), Queue);
        await client.CompleteAsync(await client.StartEagerlyAsync(longest), [Commands.Sleep(Year)]);

        // One sleeper in a hundred, or enough for several pages, is followed by a run that completes.
        var (bulk, apart) = (count - Few - 1, Math.Min(100, count / 400));
        await Progress.ForEachAsync(areAsleep ? "Sleeping workflows" : "Closed workflows", bulk, async number =>
        {
            var id = number == bulk / 2 ? MiddleId : null;
            await AddAsync(client, Type(number), Customer(number), areAsleep ? Commands.Sleep(Year) : Commands.Complete(), id);
            if (!areAsleep || number % apart != 0) return;
            await AddAsync(client, Type(number / apart), Customer(number), Commands.Complete());
        });
        await client.CallAsync<TerminateWorkflowExecutionRequest, TerminateWorkflowExecutionResponse>(
            new() { Namespace = BareClient.Space, WorkflowExecution = new() { WorkflowId = longest.WorkflowId } });
        await AddAsync(client, Type(0), Customer(0), Commands.Sleep(Year), NewestId);
    }

    private static async Task AddAsync(BareClient client, string type, string customer, Command command, string? id = null)
    {
        var start = BareClient.NewStart(type, Queue, id: id);
        start.SearchAttributes = new() { IndexedFields = { [Keyword] = Values.Json($"\"{customer}\"") } };
        await client.CompleteAsync(await client.StartEagerlyAsync(start), [command]);
    }
}
