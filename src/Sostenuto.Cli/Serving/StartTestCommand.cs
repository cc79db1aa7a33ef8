using System.CommandLine;

namespace Sostenuto.Cli.Serving;

internal static class StartTestCommand
{
    private const string Name = "start-test";

    /// <summary>SDKs launch their test server with a bare port for its first argument.</summary>
    public static string[] Expand(string[] arguments) =>
        arguments is [{ Length: > 0 } port, .. var rest] && port.All(char.IsAsciiDigit)
            ? ["server", Name, "--port", port, .. rest]
            : arguments;

    public static Command Create()
    {
        var command = new Command(Name, "Run a server for tests, in memory, that can skip time. 'sostenuto PORT' does the same.");
        var flags = new ServerFlags(command);
        command.SetAction(async (parsed, stop) =>
        {
            using var logging = flags.Log.CreateLogging(parsed);
            return await ServerRun.ServeAsync(
                flags.Read(parsed, logging).Plan.SkippingTime(), Database.InMemory, warnings: [], stop);
        });
        return command;
    }
}
