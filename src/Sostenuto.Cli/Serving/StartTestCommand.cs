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
        var command =
            new LenientCommand(Name, "Run a server for tests, in memory, that can skip time. 'sostenuto PORT' does the same.");
        var flags = new ServerFlags(command);
        command.SetAction((parsed, stop) =>
        {
            var run = flags.Read(parsed);
            var plan = run.Plan.SkippingTime() with { Console = flags.Console.HasPort(parsed) ? run.Plan.Console : null };
            return (run with { Plan = plan }).ServeAsync(Database.InMemory, stop);
        });
        return command;
    }
}
