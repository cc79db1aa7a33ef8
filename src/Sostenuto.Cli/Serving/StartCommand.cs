using System.CommandLine;

namespace Sostenuto.Cli.Serving;

internal static class StartCommand
{
    public static Command Create()
    {
        var database = new Option<string>("--db")
        {
            Description = "The SQLite file. It is created if it is missing.",
            HelpName = "file",
            DefaultValueFactory = _ => "sostenuto.db",
        };
        var command = new Command("start", "Run a durable server.") { database };
        var flags = new ServerFlags(command);
        command.SetAction(async (parsed, stop) =>
        {
            using var logging = flags.Log.CreateLogging(parsed);
            var (plan, warnings) = flags.Read(parsed, logging);
            return await ServerRun.ServeAsync(plan, parsed.GetRequiredValue(database), warnings, stop);
        });
        return command;
    }
}
