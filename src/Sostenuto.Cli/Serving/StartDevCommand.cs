namespace Sostenuto.Cli.Serving;

/// <summary>Takes every flag of Temporal's dev server, so that whatever launches that can launch this.</summary>
internal static class StartDevCommand
{
    private static readonly string[] IgnoredValues =
    [
        "--http-port", "--ui-asset-path", "--ui-codec-endpoint", "--sqlite-pragma", "--env", "--env-file", "--config-file",
        "--profile", "--time-format", "--color", "--command-timeout", "--client-connect-timeout",
    ];

    private static readonly string[] IgnoredSwitches =
    [
        "--ui-disable-news-fetch",
        "--log-config",
        "--disable-config-file",
        "--disable-config-env",
        "--no-json-shorthand-payloads",
    ];

    public static Command Create()
    {
        var database = new Option<string>("--db-filename", "-f")
        {
            Description = "A SQLite file to store in, in place of memory.",
            HelpName = "file",
        };
        var command = new LenientCommand("start-dev", "Run a server for development, in memory unless it is given a file.")
        {
            database,
        };
        var flags = new ServerFlags(command);
        Option[] ignored =
        [
            .. IgnoredValues.Select(name => new Option<string[]>(name) { Hidden = true }),
            .. IgnoredSwitches.Select(name => new Option<bool>(name) { Hidden = true }),
            new Option<string>("--output", "-o") { Hidden = true },
        ];
        foreach (var option in ignored) command.Add(option);

        command.SetAction((parsed, stop) =>
        {
            var run = flags.Read(parsed);
            if (ignored.Where(parsed.Has).Select(option => option.Name).ToList() is [_, ..] given)
            {
                run.Warnings.Add($"these flags have no effect on this server: {string.Join(", ", given)}");
            }

            // They also name the console's port without knowing that it is free.
            var console = run.Plan.Console is { } asked ? asked with { MayTakeAnotherPort = true } : null;
            var store = parsed.GetValue(database) is { Length: > 0 } file ? Database.OnFile(file) : Database.InMemory;
            return (run with { Plan = run.Plan with { Console = console } }).ServeAsync(store, stop);
        });
        return command;
    }
}
