using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Cli.Namespaces;

internal static class NamespaceCommand
{
    public static Command Create() => new("namespace", "Manage namespaces.")
    {
        Register(), Describe(), List(), Update(), Delete(), PlacementCommands.Replicate(), PlacementCommands.FailOver(),
    };

    private static Command Register()
    {
        var command = new Command("create", "Register a namespace.");
        var flags = new Properties(command);
        return ForOne(command, async (call, name) =>
        {
            await call.Api.CallAsync<RegisterNamespaceRequest, RegisterNamespaceResponse>(new()
            {
                Namespace = name,
                Description = call.Text(flags.Description),
                OwnerEmail = call.Text(flags.Email),
                Data = { call.Parsed.Pairs(flags.Data).ToDictionary() },
                WorkflowExecutionRetentionPeriod = call.Get(flags.Retention),
            });
            call.Output.Say(new { Namespace = name }, $"Created namespace {name}.");
        });
    }

    private static Command Update()
    {
        var command = new Command("update", "Change a namespace. What is not given stays.");
        var flags = new Properties(command);
        return ForOne(command, async (call, name) =>
        {
            var updated = await call.Api.CallAsync<UpdateNamespaceRequest, UpdateNamespaceResponse>(new()
            {
                Namespace = name,
                UpdateInfo = new()
                {
                    Description = call.Text(flags.Description),
                    OwnerEmail = call.Text(flags.Email),
                    Data = { call.Parsed.Pairs(flags.Data).ToDictionary() },
                },
                Config = new() { WorkflowExecutionRetentionTtl = call.Get(flags.Retention) },
            });
            call.Output.Say(updated, $"Updated namespace {name}.");
        });
    }

    private static Command Describe() => ForOne(new("describe", "Show a namespace."), async (call, name) => call.Output.Print(
        await call.Api.CallAsync<DescribeNamespaceRequest, DescribeNamespaceResponse>(new() { Namespace = name }),
        space => Terminal.Facts(
        [
            ("Name", space.NamespaceInfo.Name),
            ("Id", space.NamespaceInfo.Id),
            ("State", Words.Of(space.NamespaceInfo.State)),
            ("Description", space.NamespaceInfo.Description),
            ("Owner", space.NamespaceInfo.OwnerEmail),
            ("Retention", RetentionOf(space)),
            ("Active in", space.ReplicationConfig.ActiveClusterName),
            ("Clusters", string.Join(", ", space.ReplicationConfig.Clusters.Select(cluster => cluster.ClusterName))),
            .. space.NamespaceInfo.Data.Select(entry => ($"Data {entry.Key}", (string?)entry.Value)),
        ])));

    private static Command List() => new Command("list", "List the namespaces.").CallsServer(call => call.Output.ListAsync(
        Invocation.PagesAsync<DescribeNamespaceResponse>(async token =>
        {
            var page = await call.Api.CallAsync<ListNamespacesRequest, ListNamespacesResponse>(new() { NextPageToken = token });
            return (page.Namespaces, page.NextPageToken);
        }),
        "There are no namespaces.",
        ["NAME", "RETENTION", "ACTIVE IN", "DESCRIPTION"],
        space =>
        [
            space.NamespaceInfo.Name, RetentionOf(space), space.ReplicationConfig.ActiveClusterName,
            space.NamespaceInfo.Description,
        ]));

    private static Command Delete()
    {
        var command = new Command("delete", "Delete a namespace, with all of its workflows.");
        var yes = new YesFlag(command);
        return ForOne(command, async (call, name) =>
        {
            yes.Confirm(call.Parsed, $"Delete namespace {name}, and all of its workflows?");
            var done = await call.Api.CallAsync<DeleteNamespaceRequest, DeleteNamespaceResponse>(new() { Namespace = name });
            call.Output.Say(done, $"Deleted namespace {name}.");
        });
    }

    /// <summary>Temporal's command line takes the name as a bare argument too.</summary>
    private static Command ForOne(Command command, Func<Invocation, string, Task> action)
    {
        var bare = new Argument<string>("name") { Description = "In place of --namespace.", Arity = ArgumentArity.ZeroOrOne };
        command.Add(bare);
        return command.Calls(call => call.Parsed.GetValue(bare) switch
        {
            null => action(call, call.Namespace),
            ['-', ..] flag => throw RefusalException.Invalid($"There is no flag {flag}. See --help."),
            _ when call.Parsed.GetResult("--namespace") is not null => throw RefusalException.Invalid("Name the namespace once."),
            var name => action(call, name),
        });
    }

    private static string RetentionOf(DescribeNamespaceResponse space) =>
        DurationText.Print(Micros.Of(space.Config.WorkflowExecutionRetentionTtl));

    private sealed class Properties(Command command)
    {
        public Option<string> Description { get; } = command.Takes<string>("--description", "What it is for.", "text");

        public Option<string> Email { get; } = command.Takes<string>("--email", "Its owner's address.", "address");

        public Option<string[]> Data { get; } = command.Takes<string[]>("--data", "Anything else. Repeatable.", "KEY=VALUE");

        public Option<Google.Protobuf.WellKnownTypes.Duration?> Retention { get; } =
            command.TakesDuration("--retention", "How long closed runs are kept.");
    }
}
