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

var root = new RootCommand("Sostenuto, a durable workflow server that speaks Temporal's gRPC API.")
{
    new Command("server", "Run a server.") { StartCommand.Create(), StartDevCommand.Create(), StartTestCommand.Create() },
    WorkflowCommand.Create(),
    ScheduleCommand.Create(),
    TaskQueueCommand.Create(),
    NamespaceCommand.Create(),
    new Command("operator", "Manage namespaces and search attributes, as Temporal's command line spells it.")
    {
        NamespaceCommand.Create(), SearchAttributeCommand.Create(),
    },
    KeyCommand.Create(),
    RetryCommand.Create(),
    ClusterCommand.Create(),
    ReplicationCommand.Create(),
    ConfigCommand.Create(),
    BackupCommand.Create(),
    VerifyCommand.Create(),
};

// With response files on, a value that begins with @ would be read as the name of a file.
var parsed = root.Parse(Arguments.WithFlagsLast(root, StartTestCommand.Expand(args)), new() { ResponseFileTokenReplacer = null });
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
