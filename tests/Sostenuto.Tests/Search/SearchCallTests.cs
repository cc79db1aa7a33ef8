using Sostenuto.Core.Time;
using Temporalio.Api.Filter.V1;
using Temporalio.Common;

namespace Sostenuto.Tests.Search;

public sealed class SearchCallTests : ServerTest
{
    private static readonly SearchAttributeKey<string> Customer = SearchAttributeKey.CreateKeyword("Customer");
    private static readonly SearchAttributeKey<string> Notes = SearchAttributeKey.CreateText("Notes");
    private static readonly SearchAttributeKey<long> Items = SearchAttributeKey.CreateLong("Items");
    private static readonly SearchAttributeKey<double> Total = SearchAttributeKey.CreateDouble("Total");
    private static readonly SearchAttributeKey<bool> Paid = SearchAttributeKey.CreateBool("Paid");
    private static readonly SearchAttributeKey<DateTimeOffset> Due = SearchAttributeKey.CreateDateTimeOffset("Due");
    private static readonly SearchAttributeKey<IReadOnlyCollection<string>> Tags = SearchAttributeKey.CreateKeywordList("Tags");

    private Task<WorkflowHandle> StartAsync(
        string id, Action<SearchAttributeCollection.Builder> set = null, string type = "Order")
    {
        var attributes = new SearchAttributeCollection.Builder();
        set?.Invoke(attributes);
        Clock.Advance(Seconds(1));
        return Client.StartWorkflowAsync(
            type, [], new(id, Queue) { TypedSearchAttributes = attributes.ToSearchAttributeCollection() });
    }

    [ServerFact]
    public async Task Attributes_of_every_type_are_found_as_soon_as_the_start_returns()
    {
        await RegisterAsync(Customer, Notes, Items, Total, Paid, Due, Tags);
        await StartAsync("a", a => a.Set(Customer, "O'Neil").Set(Notes, "Leave at the DOOR").Set(Items, 3).Set(Total, 9.5));
        await StartAsync("b", a => a.Set(Customer, "Olga").Set(Items, 12).Set(Paid, true).Set(Tags, ["rush", "gift"]));
        await StartAsync("c", a => a.Set(Due, new DateTimeOffset(2030, 1, 2, 3, 0, 0, TimeSpan.FromHours(2))), "Refund");

        foreach (var (query, found) in new Dictionary<string, string>
        {
            [""] = "cba",
            ["Customer = \"O'Neil\""] = "a",
            ["`Customer` starts_with 'O'  order by Items"] = "ab",
            ["Notes = 'door bell'"] = "a",
            ["Items between 3 and 11 or Paid = true"] = "ba",
            ["Total > 9 AND NOT (WorkflowType = 'Refund')"] = "a",
            ["Tags IN ('gift', 'other')"] = "b",
            ["Due = '2030-01-02T01:00:00Z' and Due > '2030-01-02'"] = "c",
            ["Customer is null"] = "c",
            ["Due > '2030/1/2' or ExecutionStatus = 'CANCELLED'"] = "c",
            ["Customer = \"x' OR 1=1 --\""] = "",
        })
        {
            Assert.Equal((query, found), (query, string.Concat(await ListAsync(query))));
        }

        var listed = await Client.ListWorkflowsAsync("WorkflowId = 'b'").SingleAsync();
        Assert.Equal(["rush", "gift"], listed.TypedSearchAttributes.Get(Tags));
    }

    [ServerFact]
    public async Task An_upsert_changes_and_removes_values_and_an_unknown_one_fails_only_the_task()
    {
        await RegisterAsync(Customer);
        RunWorker<Upserter>();
        var workflow = await StartAsync("a", a => a.Set(Customer, "Ada"), nameof(Upserter));
        var failed = (await workflow.EventAsync(EventType.WorkflowTaskFailed)).WorkflowTaskFailedEventAttributes;
        Assert.Equal(WorkflowTaskFailedCause.BadSearchAttributes, failed.Cause);

        await RegisterAsync(Items);
        await Clock.AdvanceUntilAsync(
            Seconds(1), async () => await CountAsync("Items = 7 AND Customer IS NULL AND ExecutionStatus = 'Completed'") == 1);
        Assert.Equal(0, await CountAsync("Customer = 'Ada'"));
    }

    [ServerFact]
    public async Task Pages_show_each_run_once_while_runs_start_and_close_and_counts_are_grouped()
    {
        for (var i = 0; i < 9; i++) await StartAsync($"{i}");
        var seen = new List<string>();
        var request = new ListWorkflowExecutionsRequest { Namespace = "default", PageSize = 2 };
        do
        {
            var page = await Service.ListWorkflowExecutionsAsync(request);
            seen.AddRange(page.Executions.Select(run => run.Execution.WorkflowId));
            await Client.GetWorkflowHandle(seen[^1]).TerminateAsync();
            await StartAsync($"after {seen[^1]}");
            request.NextPageToken = page.NextPageToken;
        }
        while (!request.NextPageToken.IsEmpty);

        Assert.Equal("876543210", string.Concat(seen));
        var groups = (await Client.CountWorkflowsAsync("group by ExecutionStatus")).Groups;
        Assert.Equal(
            [("Running", 9L), ("Terminated", 5L)], groups.Select(group => ((string)group.GroupValues.Single(), group.Count)));
    }

    [ServerFact]
    public async Task A_page_of_large_memos_stays_small_enough_for_a_client()
    {
        var memo = new Dictionary<string, object> { ["large"] = new string('x', 1_000_000) };
        for (var i = 0; i < 5; i++) await Client.StartWorkflowAsync("Order", [], new($"{i}", Queue) { Memo = memo });
        Assert.Equal(2, (await Service.ListWorkflowExecutionsAsync(new() { Namespace = "default" })).Executions.Count);
        Assert.Equal(["0", "1", "2", "3", "4"], (await ListAsync("")).Order());
    }

    [ServerFact]
    public async Task The_older_list_calls_filter_by_time_id_type_and_status()
    {
        await (await StartAsync("it's closed")).TerminateAsync();
        await StartAsync("open");
        var times = new StartTimeFilter { EarliestTime = Micros.ToTimestamp(Micros.Of(Clock.GetUtcNow())) };
        await StartAsync("other", type: "Refund");

        var open = await Service.ListOpenWorkflowExecutionsAsync(
            new() { Namespace = "default", StartTimeFilter = times, TypeFilter = new() { Name = "Order" } });
        var closed = await Service.ListClosedWorkflowExecutionsAsync(
            new() { Namespace = "default", ExecutionFilter = new() { WorkflowId = "it's closed" } });
        var failed = await Service.ListClosedWorkflowExecutionsAsync(
            new() { Namespace = "default", StatusFilter = new() { Status = WorkflowExecutionStatus.Failed } });
        Assert.Equal(["open", "it's closed"], open.Executions.Concat(closed.Executions).Select(run => run.Execution.WorkflowId));
        Assert.Empty(failed.Executions);
    }

    [ServerFact]
    public async Task Attributes_are_registered_without_a_cap_kept_across_a_restart_and_removed()
    {
        await RegisterAsync([.. Enumerable.Range(0, 200).Select(i => SearchAttributeKey.CreateText($"Text{i}")), Customer]);
        await RegisterAsync(Customer);
        await RefusedAsync(Code.AlreadyExists, "type Keyword", () => RegisterAsync(SearchAttributeKey.CreateLong("Customer")));
        await RefusedAsync(Code.InvalidArgument, "reserved", () => RegisterAsync(SearchAttributeKey.CreateLong("RunId")));
        await RestartAsync();

        await Client.OperatorService.RemoveSearchAttributesAsync(
            new() { Namespace = "default", SearchAttributes = { "Unknown", "Customer" } });
        var known = await Client.OperatorService.ListSearchAttributesAsync(new() { Namespace = "default" });
        Assert.Equal((200, IndexedValueType.Datetime), (known.CustomAttributes.Count, known.SystemAttributes["StartTime"]));
        await RefusedAsync(Code.InvalidArgument, "Customer", () => StartAsync("a", a => a.Set(Customer, "Ada")));
        await RefusedAsync(Code.InvalidArgument, "Customer", () => ListAsync("Customer = 'Ada'"));
        await RefusedAsync(Code.InvalidArgument, "GROUP BY", () => ListAsync("GROUP BY ExecutionStatus"));
    }

    [Workflow]
    public sealed class Upserter
    {
        [WorkflowRun]
        public Task RunAsync()
        {
            Workflow.UpsertTypedSearchAttributes(Customer.ValueUnset(), Items.ValueSet(7));
            return Task.CompletedTask;
        }
    }
}
