using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Command.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Millions;

/// <summary>Runs that sleep for a year, of several types and customers, and some closed ones for lists to find.</summary>
internal static class SleepingRuns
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

    public static async Task LoadAsync(BareClient client, int count)
    {
        // A database that is kept must keep its closed runs.
        await client.CallAsync<UpdateNamespaceRequest, UpdateNamespaceResponse>(
            new() { Namespace = BareClient.Space, Config = new() { WorkflowExecutionRetentionTtl = Year.ToDuration() } });
        for (var number = 0; number < 2 * Few; number++)
            await AddAsync(client, Rare, Rare, number < Few ? Commands.Fail() : Commands.Sleep(Year), OldestId(number));

        // One closed run lasts as long as the loading, which widens a search by start.
        var longest = BareClient.NewStart(Type(0), Queue);
        await client.CompleteAsync(await client.StartEagerlyAsync(longest), [Commands.Sleep(Year)]);

        // One in a hundred, or enough for several pages, is followed by a run that completes.
        var (sleepers, apart) = (count - Few - 1, Math.Min(100, count / 400));
        await Progress.ForEachAsync("Sleeping workflows", sleepers, async number =>
        {
            var id = number == sleepers / 2 ? MiddleId : null;
            await AddAsync(client, Type(number), Customer(number), Commands.Sleep(Year), id);
            if (number % apart == 0) await AddAsync(client, Type(number / apart), Customer(number), Commands.Complete());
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
