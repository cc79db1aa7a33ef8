using System.CommandLine;
using Sostenuto.Postgres;

namespace Sostenuto.Cli.Serving;

internal static class StartCommand
{
    private const string Variable = "SOSTENUTO_DB";

    public static Command Create()
    {
        // It has no default of the parser's, because the help would print that, with any password in it.
        var database = new Option<string>("--db")
        {
            Description = "A SQLite file, which is created if it is missing, or a postgres:// URL or Npgsql connection string. "
                + $"Servers on one PostgreSQL database form a cluster. The default is {Variable}, or else sostenuto.db.",
            HelpName = "file|url",
        };
        var command = new Command("start", "Run a durable server.") { database };
        var flags = new ServerFlags(command);
        var cluster = new ClusterFlags(command);
        command.SetAction(async (parsed, stop) =>
        {
            using var logging = flags.Log.CreateLogging(parsed);
            var (plan, warnings) = flags.Read(parsed, logging);
            var name = parsed.GetValue(database) ?? Environment.GetEnvironmentVariable(Variable) ?? "sostenuto.db";
            if (!PostgresAddress.Recognises(name))
            {
                cluster.Forbid(parsed);
                return await ServerRun.ServeAsync(plan, Database.OnFile(name), warnings, stop);
            }

            var node = cluster.Read(parsed);
            if (node.IsExposed) warnings.Add("the cluster port has no TLS: whoever can reach it can do anything.");
            return await ServerRun.ServeAsync(plan, Database.OnPostgres(PostgresAddress.Parse(name), node), warnings, stop);
        });
        return command;
    }
}
