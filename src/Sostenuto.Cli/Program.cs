using System.CommandLine;
using Sostenuto.Cli.Clusters;
using Sostenuto.Cli.Namespaces;
using Sostenuto.Cli.Output;
using Sostenuto.Cli.Remote;
using Sostenuto.Cli.Replication;
using Sostenuto.Cli.Retries;
using Sostenuto.Cli.Serving;
using Sostenuto.Cli.Settings;
using Sostenuto.Engine;
using Sostenuto.Postgres;

var root = new RootCommand("Sostenuto, a durable workflow server that speaks Temporal's gRPC API.")
{
    new Command("server", "Run a server.") { StartCommand.Create(), StartDevCommand.Create(), StartTestCommand.Create() },
    ClusterCommand.Create(),
    ConfigCommand.Create(),
    NamespaceCommand.Create(),
    ReplicationCommand.Create(),
    RetryCommand.Create(),
};

// With response files on, a value that begins with @ would be read as the name of a file.
var parsed = root.Parse(StartTestCommand.Expand(args), new() { ResponseFileTokenReplacer = null });
if (parsed.Errors is [var error, ..] && parsed.CommandResult.Command.Action is not null)
{
    // A database's address may hold a password.
    var message = parsed.Tokens.Select(token => token.Value).Concat(args).Where(PostgresAddress.Recognises)
        .Aggregate(error.Message, (text, address) => text.Replace(address, "(a database's address)"));
    Terminal.Error($"{message} See --help.");
    return 2;
}

try
{
    var exitCode = await parsed.InvokeAsync(new()
    {
        EnableDefaultExceptionHandler = false,
        ProcessTerminationTimeout = TimeSpan.FromSeconds(30),
    });

    // A missing or mistyped command has been answered with the help.
    return parsed.Errors.Count > 0 ? 2 : exitCode;
}
catch (StartupException failure)
{
    Terminal.Error(failure.Message);
    return 1;
}
catch (RemoteException failure)
{
    Terminal.Error(failure.Message);
    return 2;
}
