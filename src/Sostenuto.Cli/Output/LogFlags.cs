using Microsoft.Extensions.Logging;

namespace Sostenuto.Cli.Output;

/// <summary>
/// How much the server logs to standard error, and in what form. The words are those of Temporal's command line.
/// </summary>
internal sealed class LogFlags
{
    private static readonly Dictionary<string, LogLevel> Levels = new()
    {
        ["debug"] = LogLevel.Debug,
        ["info"] = LogLevel.Information,
        ["warn"] = LogLevel.Warning,
        ["error"] = LogLevel.Error,
        ["never"] = LogLevel.None,
    };

    private readonly Option<string> _level = new("--log-level")
    {
        Description = "The least that is logged.",
        DefaultValueFactory = _ => "info",
    };

    private readonly Option<string> _format = new("--log-format")
    {
        Description = "The form of log lines.",
        DefaultValueFactory = _ => "text",
    };

    public LogFlags(Command command)
    {
        command.Add(_level.AcceptOnlyFromAmong([.. Levels.Keys]));
        command.Add(_format.AcceptOnlyFromAmong("text", "pretty", "json"));
    }

    public bool IsJson(ParseResult parsed) => parsed.GetValue(_format) == "json";

    public ILoggerFactory CreateLogging(ParseResult parsed) => LoggerFactory.Create(logging =>
    {
        logging
            .SetMinimumLevel(Levels[parsed.GetRequiredValue(_level)])
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        if (IsJson(parsed))
        {
            logging.AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = ("O", true));
        }
        else
        {
            logging.AddSimpleConsole(text =>
                (text.SingleLine, text.TimestampFormat, text.UseUtcTimestamp) = (true, "yyyy-MM-ddTHH:mm:ssZ ", true));
        }
    });
}
