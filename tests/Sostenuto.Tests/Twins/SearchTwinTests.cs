using System.Text.RegularExpressions;
using Google.Protobuf.WellKnownTypes;
using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using static Sostenuto.Tests.Twins.Harness.TwinAttributes;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class SearchTwinTests(TwinServers servers) : TwinTest(servers)
{
    /// <summary>For each attribute, the values that it is compared with under every operator.</summary>
    private static readonly Dictionary<string, string[]> Operands = new()
    {
        ["Account"] = ["'42'", "42", "'Acme'", "'acme'", "\"a%\"", "''", "4.5", "true"],
        ["Ticket"] = ["'ticket-17'", "'ticket 17'", "'TICKET'", "'17-ticket'", "'cafe'", "'tick'", "'e-mail'"],
        ["Count"] = ["1", "-5", "1.5", "'1'", "'many'", "true", "9223372036854775807"],
        ["Price"] = ["2.5", "10", "'2.5'", "1e1", ".5"],
        ["Paid"] = ["true", "FALSE", "1", "0"],
        ["Due"] = ["'2030-01-31T12:00:00Z'", "'2030-01-31T13:00:00.5+01:00'", "1896091200000000000"],
        ["Tags"] = ["'rush'", "'Rush'", "'gift wrap'", "'none'"],
        ["WorkflowId"] = ["'a'", "'c'", "7"],
        ["ExecutionStatus"] = ["'Running'", "'Terminated'", "2"],
        ["ExecutionDuration"] = ["'1h'", "'01:00:00'", "0", "'1d'"],
        ["CloseTime"] = ["'2000-01-01T00:00:00Z'", "'2999-01-01T00:00:00Z'"],
    };

    private static readonly string[] Spellings =
    [
        "", " ", "Count = 1 && Paid = true", "Count = 1 || Count = -5", "Count=1 and(Paid=true)", "(((Count = 1)))", "Count = 1;",
        "Count = 1 OR Count = -5 AND Paid = true", "Count <> 1", "`Count` = 1", "Count = +1", "Count = - 5", "Count = 01",
        "Count = 1 -- why", "Count /* why */ = 1", "Count = 1 # why", "Count\n=\t1", "Count between -5 and 1", "Count = 0x1",
        "Account = 'it''s'", @"Account = 'it\'s'", "Account = \"it's\"", "Account is null", "Account IS NOT NULL",
        "Ticket IS NULL", "Tags IS NULL", "CloseTime IS NULL", "ParentWorkflowId IS NULL", "RootWorkflowId = 'a'",
        "WorkflowType = 'Order' AND TaskQueue = 'b'", "HistoryLength > 2", "TemporalScheduledById IS NULL",
        "ScheduledById IS NULL", "TemporalWorkflowId = 'a'", "StartTime > '2000-01-01T00:00:00Z'", "ExecutionTime > 0",
        "NOT Count = 1", "NOT (Count = 1 OR Paid = false)", "Count = (1)", "Count <=> 1", "Paid IS TRUE", "Paid", "!(Count = 1)",
        "where Count = 1", "Count = 1 LIMIT 1", "Account LIKE 'A%'", "Account REGEXP 'A'",
        "Nobody = 1", "count = 1", "Count =", "Count = 1 AND", "(Count = 1", "()", "1 = 1", "1 = Count", "Count = Price",
        "Count = 1 + 1", "Count IN ()", "Count = NULL", "lower(Account) = 'acme'", "Account = 'open", "Due = 'soon'",
        "ExecutionStatus = 'Sleeping'", "ExecutionDuration > 'long'", "Ticket = ''", "GROUP BY Account", "Count = 1; Count = 2",
        "GROUP BY ExecutionStatus, WorkflowType", "Account = 'Ac' 'me'", "t.Count = 1", "Count = ~1",
    ];

    /// <summary>Temporal refuses each of these.</summary>
    private static readonly string[] Extensions =
    [
        "ORDER BY Count DESC", "Count == 1", "Due > '2030-01-31'", "ExecutionStatus = 'TERMINATED'", "Price > -0.5",
    ];

    [ServerFact]
    public Task Each_type_takes_the_same_operators_and_finds_the_same_runs() => CompareAsync(async twin =>
    {
        await StartRunsAsync(twin);
        foreach (var (name, values) in Operands)
        {
            foreach (var value in values)
            {
                string[] tests =
                [
                    $"= {value}", $"!= {value}", $"< {value}", $">= {value}", $"IN ({value}, {values[0]})", $"NOT IN ({value})",
                    $"BETWEEN {value} AND {values[0]}", $"NOT BETWEEN {values[0]} AND {value}",
                    $"STARTS_WITH {value}", $"NOT STARTS_WITH {value}",
                ];
                foreach (var query in tests.Select(test => $"{name} {test}"))
                {
                    if (DifferenceOf(query) is { } listed) await twin.DiffersAsync(listed, () => SearchAsync(twin, query));
                    else await SearchAsync(twin, query);
                }
            }
        }
    });

    [ServerFact]
    public Task The_grammar_takes_and_refuses_the_same_filters() => CompareAsync(async twin =>
    {
        await StartRunsAsync(twin);
        foreach (var query in Spellings) await SearchAsync(twin, query);
        foreach (var query in Extensions)
        {
            await twin.DiffersAsync(SearchDifferences.FilterSpellings, () => SearchAsync(twin, query));
        }

        await twin.DiffersAsync(SearchDifferences.MissedEquality, () => SearchAsync(twin, "Account = 'a%\"b'"));
        await twin.DiffersAsync(SearchDifferences.FilterAccidents, async () =>
        {
            await SearchAsync(twin, "Count = 1 FOR UPDATE");
            await SearchAsync(twin, "Account = X'41'");
        });
    });

    [ServerFact]
    public Task Lists_and_counts_have_the_same_entries_in_the_same_order() => CompareAsync(async twin =>
    {
        await StartRunsAsync(twin);
        var list = new ListWorkflowExecutionsRequest { PageSize = 2 };
        do list.NextPageToken = (await twin.CallAsync<ListWorkflowExecutionsResponse>(list)).NextPageToken;
        while (!list.NextPageToken.IsEmpty);

        list.NextPageToken = ByteString.CopyFromUtf8("no token");
        await twin.DiffersAsync(ReplyDifferences.BadRequests, () => twin.CallAsync(list));
        await twin.CallAsync(new ListWorkflowExecutionsRequest { Query = "GROUP BY ExecutionStatus" });
        string[] queries = ["", "GROUP BY ExecutionStatus", "Count = 1 GROUP BY ExecutionStatus", "Ticket = 'ticket-17'"];
        foreach (var query in queries)
        {
            twin.Case = query;
            await twin.CallAsync(new CountWorkflowExecutionsRequest { Query = query });
        }
    });

    [ServerFact]
    public Task The_older_calls_list_open_and_closed_runs() => CompareAsync(async twin =>
    {
        await StartRunsAsync(twin);
        var (past, future) = (new Timestamp { Seconds = 1_000_000_000 }, new Timestamp { Seconds = 4_000_000_000 });
        await twin.CallAsync(new ListOpenWorkflowExecutionsRequest());
        await twin.CallAsync(new ListOpenWorkflowExecutionsRequest { ExecutionFilter = new() { WorkflowId = "a" } });
        await twin.CallAsync(new ListOpenWorkflowExecutionsRequest { TypeFilter = new() { Name = "Other" } });
        await twin.CallAsync(new ListOpenWorkflowExecutionsRequest { StartTimeFilter = new() { LatestTime = past } });
        await twin.CallAsync(
            new ListOpenWorkflowExecutionsRequest { StartTimeFilter = new() { EarliestTime = future, LatestTime = past } });
        await twin.CallAsync(new ListClosedWorkflowExecutionsRequest());
        await twin.CallAsync(new ListClosedWorkflowExecutionsRequest { StartTimeFilter = new() { EarliestTime = future } });
        foreach (var status in new[] { WorkflowExecutionStatus.Terminated, WorkflowExecutionStatus.Running })
        {
            await twin.CallAsync(new ListClosedWorkflowExecutionsRequest { StatusFilter = new() { Status = status } });
        }
    });

    private static Difference DifferenceOf(string query) => new (string Pattern, Difference Difference)[]
    {
        (@"^(Count|Price) .*STARTS_WITH '|^(Due|CloseTime) .*STARTS_WITH", SearchDifferences.FilterAccidents),
        (@"STARTS_WITH 'acme'|^Tags .*'Rush'", SearchDifferences.FilterCase),
        (@"^Paid .*BETWEEN", SearchDifferences.FilterSpellings),
        (@"^Due (=|!=|IN|BETWEEN|NOT)", SearchDifferences.MissedEquality),
        (@"^CloseTime (!=|>=|NOT)", SearchDifferences.OpenCloseTime),
    }.FirstOrDefault(each => Regex.IsMatch(query, each.Pattern)).Difference;

    /// <summary>Three runs stay open, one completes and one is terminated. The last has no attributes.</summary>
    private static async Task StartRunsAsync(Twin twin)
    {
        await RegisterAsync(twin);
        await StartAsync(
            "a", ("Account", "'42'"), ("Ticket", "'ticket-17'"), ("Count", "1"), ("Price", "2.5"), ("Paid", "true"),
            ("Due", "'2030-01-31T12:00:00Z'"), ("Tags", "['rush','gift wrap']"));
        var completed = await StartAsync(
            "b", ("Account", "'Acme'"), ("Ticket", "'ticket-18'"), ("Count", "-5"), ("Price", "10"), ("Paid", "false"),
            ("Due", "'2030-01-31T12:00:00.5Z'"), ("Tags", "['gift']"));
        var terminated = await StartAsync("c", ("Account", "\"it's\""), ("Ticket", "'Café: e-mail, 17 Ticket'"), ("Count", "2"));
        await StartAsync("d", ("Account", "\"a%\\\"b\""), ("Ticket", "'mail e'"), ("Price", "0.5"));
        await StartAsync("7");
        await completed.RunTaskAsync([Finish()]);
        await twin.CallAsync(terminated.Terminate());
        await IndexedAsync(twin, "ExecutionStatus != 'Running'", 2);
        await IndexedAsync(twin, "", 5);

        async Task<TwinWorkflow> StartAsync(string id, params (string, string)[] attributes)
        {
            var workflow = new TwinWorkflow(twin, id);
            await workflow.StartAsync(start =>
                (start.SearchAttributes, start.Memo) = (Values(attributes), new() { Fields = { ["note"] = Json("1") } }));
            return workflow;
        }
    }

    private static async Task SearchAsync(Twin twin, string query)
    {
        var answer = await twin.QuietlyAsync(new ListWorkflowExecutionsRequest { Query = query });
        var outcome = answer is ListWorkflowExecutionsResponse found
            ? $"finds {string.Concat(found.Executions.Select(run => run.Execution.WorkflowId))}"
            : $"is refused with {(Code)((Temporalio.Api.Common.V1.GrpcStatus)answer).Code}";
        twin.Record("ListWorkflowExecutions", new StringValue { Value = $"{query} {outcome}" });
    }
}
