using System.CommandLine.Parsing;
using Sostenuto.Cli.Clusters;
using Sostenuto.Cli.Databases;
using Sostenuto.Cli.Keys;
using Sostenuto.Cli.Namespaces;
using Sostenuto.Cli.Replication;
using Sostenuto.Cli.Retries;
using Sostenuto.Cli.Schedules;
using Sostenuto.Cli.Serving;
using Sostenuto.Cli.Settings;
using Sostenuto.Cli.TaskQueues;
using Sostenuto.Cli.Workflows;
using Sostenuto.Engine;
using Sostenuto.Engine.Storage;

var groups = new Dictionary<string, Func<Command>>
{
    ["server"] = () =>
        new("server", "Run a server.") { StartCommand.Create(), StartDevCommand.Create(), StartTestCommand.Create() },
    ["workflow"] = WorkflowCommand.Create,
    ["schedule"] = ScheduleCommand.Create,
    ["task-queue"] = TaskQueueCommand.Create,
    ["namespace"] = NamespaceCommand.Create,
    ["operator"] = () => new("operator", "Manage namespaces and search attributes, as Temporal's command line spells it.")
    {
        NamespaceCommand.Create(), SearchAttributeCommand.Create(),
    },
    ["key"] = KeyCommand.Create,
    ["retry"] = RetryCommand.Create,
    ["cluster"] = ClusterCommand.Create,
    ["replication"] = ReplicationCommand.Create,
    ["config"] = ConfigCommand.Create,
    ["backup"] = BackupCommand.Create,
    ["verify"] = VerifyCommand.Create,
};

// Building every command would slow the start of each.
args = StartTestCommand.Expand(args);
var root = new RootCommand("Sostenuto, a durable workflow server that speaks Temporal's gRPC API.");
foreach (var name in args is [var first, ..] && groups.ContainsKey(first) ? [first] : groups.Keys.ToList())
{
    root.Add(groups[name]());
}

// With response files on, a value that begins with @ would be read as the name of a file.
var parsed = root.Parse(Arguments.ForParser(root, args), new() { ResponseFileTokenReplacer = null });
if (parsed.Errors.Count > 0 && parsed.CommandResult.Command.Action is not null)
{
    Terminal.Error(Arguments.Complaint(parsed, args));
    return 2;
}

var group = (parsed.CommandResult.Parent as CommandResult)?.Command.Name;
try
{
    var exitCode = await parsed.InvokeAsync(new()
    {
        EnableDefaultExceptionHandler = false,

        // A server needs time to drain. Any other command may be waiting at a prompt, and has little to clean up.
        ProcessTerminationTimeout = TimeSpan.FromSeconds(group == "server" ? 30 : 1),
    });

    // A missing or mistyped command has been answered with the help.
    return parsed.Errors.Count > 0 ? 2 : exitCode;
}
catch (Exception failure)
    when (failure is StartupException or RefusalException or StoreUnavailableException or InvalidDataException or IOException)
{
    Terminal.Error(failure.Message);

    // For these two, a server that cannot start is the outcome. For the rest, 1 is a finding.
    return group is "server" or "config" ? 1 : 2;
}
catch (OperationCanceledException)
{
    return 130;
}
