using Temporalio.Api.Common.V1;
using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>A custom search attribute of each type, for the scripts that need some.</summary>
internal static class TwinAttributes
{
    public static readonly Dictionary<string, IndexedValueType> Types = new()
    {
        ["Account"] = IndexedValueType.Keyword,
        ["Ticket"] = IndexedValueType.Text,
        ["Count"] = IndexedValueType.Int,
        ["Price"] = IndexedValueType.Double,
        ["Paid"] = IndexedValueType.Bool,
        ["Due"] = IndexedValueType.Datetime,
        ["Tags"] = IndexedValueType.KeywordList,
    };

    /// <summary>Each value is JSON. One that has no double quotes may use single ones in their place.</summary>
    public static SearchAttributes Values(params (string Name, string Json)[] values) => new()
    {
        IndexedFields = { values.ToDictionary(value => value.Name, value => Payload(value.Json)) },
    };

    public static async Task RegisterAsync(Twin twin)
    {
        await twin.CallAsync(new AddSearchAttributesRequest { SearchAttributes = { Types } });
        await twin.QuietlyUntilAsync<CountWorkflowExecutionsResponse>(
            new CountWorkflowExecutionsRequest { Query = "Count = 1" }, _ => true);

        // Each of Temporal's services has its own cache of the namespace, and no call shows that all have been refreshed.
        await Task.Delay(Seconds(1), TestContext.Current.CancellationToken);
    }

    /// <summary>Temporal indexes runs in the background, so a script waits for them before it searches.</summary>
    public static Task IndexedAsync(Twin twin, string query, int count) =>
        twin.QuietlyUntilAsync<CountWorkflowExecutionsResponse>(
            new CountWorkflowExecutionsRequest { Query = query }, reply => reply.Count == count);

    private static Payload Payload(string json) => TwinWorkflow.Json(json.Contains('"') ? json : json.Replace('\'', '"'));
}
