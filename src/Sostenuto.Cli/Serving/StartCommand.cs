using Sostenuto.Engine;
using Sostenuto.Postgres;

namespace Sostenuto.Cli.Serving;

internal static class StartCommand
{
    public static Command Create()
    {
        var command = new Command("start", "Run a durable server.");
        var database = new DatabaseFlag(
            command,
            "A SQLite file, which is created if it is missing, or a postgres:// URL or Npgsql connection string. "
            + "Servers on one PostgreSQL database form a cluster.");
        var flags = new ServerFlags(command);
        var allowsAnyone = command.Takes<bool>(
            "--allow-unauthenticated", "Listen beyond loopback without authentication. Whoever can reach it can do anything.");
        var cluster = new ClusterFlags(command);
        command.SetAction((parsed, stop) =>
        {
            var (run, name) = (flags.Read(parsed), database.In(parsed));
            if (run is { Exposed: { } address, Plan.Access.Authenticates: false } && !parsed.GetValue(allowsAnyone))
            {
                throw new StartupException(
                    $"To listen on {address}, which is beyond loopback, give --api-keys, --jwks or --tls-client-ca, "
                    + "or else --allow-unauthenticated.");
            }

            if (!PostgresAddress.Recognises(name))
            {
                cluster.Forbid(parsed);
                return run.ServeAsync(Database.OnFile(name), stop);
            }

            var node = cluster.Read(parsed);
            if (node.IsExposed) run.Warnings.Add("the cluster port has no TLS: whoever can reach it can do anything.");
            return run.ServeAsync(Database.OnPostgres(PostgresAddress.Parse(name), node), stop);
        });
        return command;
    }
}
