using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.OperatorService.V1;
using static Sostenuto.Tests.Twins.Harness.TwinAttributes;

namespace Sostenuto.Tests.Twins;

public sealed class SearchAttributeTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task Attributes_are_added_listed_and_removed() => CompareAsync(async twin =>
    {
        await twin.CallAsync(new GetSearchAttributesRequest());
        await twin.CallAsync(new ListSearchAttributesRequest());
        await RegisterAsync(twin);
        await twin.CallAsync(Add("Account", IndexedValueType.Keyword));
        await twin.DiffersAsync(
            SearchDifferences.AttributeOfAnotherType, () => twin.CallAsync(Add("Account", IndexedValueType.Int)));
        await twin.CallAsync(new ListSearchAttributesRequest());

        string[] reserved = ["WorkflowId", "BuildIds", "TemporalAnything", "Memo", "NamespaceId"];
        foreach (var name in reserved)
        {
            twin.Case = name;
            await twin.CallAsync(Add(name, IndexedValueType.Keyword));
            await twin.CallAsync(Remove(name));
        }

        twin.Case = "";
        await twin.CallAsync(new AddSearchAttributesRequest());
        await twin.CallAsync(Add("Untyped", IndexedValueType.Unspecified));
        await twin.CallAsync(Add("Untyped", (IndexedValueType)99));
        await twin.CallAsync(Add("Lost", IndexedValueType.Int).With(request => request.Namespace = "missing"));
        await twin.CallAsync(new RemoveSearchAttributesRequest());
        await twin.CallAsync(Remove("Price"));
        await twin.CallAsync(Remove("Price"));
        await twin.CallAsync(Remove("Paid", "Nobody"));
        await twin.CallAsync(new ListSearchAttributesRequest());
    });

    [ServerFact]
    public Task A_start_takes_and_refuses_the_same_values() => CompareAsync(async twin =>
    {
        await RegisterAsync(twin);
        string[] values = ["'word'", "5", "2.5", "true", "'2030-01-31T12:00:00+01:00'", "['word']", "['a','b']", "[]", "{}"];
        (string, string)[] cases =
        [
            .. Types.Keys.SelectMany(name => values.Select(value => (name, value))),
            ("Nobody", "1"), ("WorkflowId", "'other'"), ("TemporalChangeVersion", "['v1']"), ("BuildIds", "['b']"),
            ("TemporalScheduledById", "'s'"), ("Account", $"'{new string('x', 3_000)}'"), ("Count", "9223372036854775808"),
            ("Count", "[5]"), ("Count", "5.0"), ("Due", "'2030-01-31'"), ("Account", "not json"),
        ];
        foreach (var (index, attribute) in cases.Index())
        {
            twin.Case = $"{attribute.Item1} = {attribute.Item2[..Math.Min(attribute.Item2.Length, 30)]}";
            var workflow = new TwinWorkflow(twin, $"workflow-{index}");
            await twin.CallAsync(workflow.Start(start => start.SearchAttributes = Values(attribute)));
            var described = await twin.QuietlyAsync(workflow.Describe()) as DescribeWorkflowExecutionResponse;
            twin.Record("Its attributes", described?.WorkflowExecutionInfo.SearchAttributes ?? new());
        }
    });

    [ServerFact]
    public Task A_workflow_sets_changes_and_removes_its_attributes() => CompareAsync(async twin =>
    {
        await RegisterAsync(twin);
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync(
            start => start.SearchAttributes = Values(("Account", "'old'"), ("Count", "1"), ("Tags", "['a']")));
        var changes = Values(("Account", "'new'"), ("Tags", "[]"), ("Paid", "true"));
        changes.IndexedFields["Count"] = new() { Metadata = { ["encoding"] = ByteString.CopyFromUtf8("binary/null") } };
        await workflow.RunTaskAsync([Upsert(changes)]);
        await workflow.InspectAsync();
        await twin.UntilAsync<ListWorkflowExecutionsResponse>(
            new ListWorkflowExecutionsRequest { Query = "Account = 'new' AND Count IS NULL AND Tags IS NULL" },
            reply => reply.Executions.Count == 1);

        await twin.CallAsync(workflow.Signal());
        await workflow.RunTaskAsync([Upsert(Values(("Count", "'many'")))]);
        await workflow.RunTaskAsync([TwinCommands.ContinueAsNew(next => next.SearchAttributes = Values(("Price", "2.5")))]);
        await workflow.InspectAsync();
        await workflow.RunTaskAsync([Upsert(Values(("Price", "null")))]);
        await twin.DiffersAsync(SearchDifferences.NullAttribute, () => twin.CallAsync(workflow.Describe()));
    });

    private static AddSearchAttributesRequest Add(string name, IndexedValueType type) =>
        new() { SearchAttributes = { [name] = type } };

    private static RemoveSearchAttributesRequest Remove(params string[] names) => new() { SearchAttributes = { names } };

    private static Command Upsert(SearchAttributes attributes) => new()
    {
        CommandType = CommandType.UpsertWorkflowSearchAttributes,
        UpsertWorkflowSearchAttributesCommandAttributes = new() { SearchAttributes = attributes },
    };
}
