using System.CommandLine;

namespace Sostenuto.Cli.Remote;

/// <summary>The flags that say which server and namespace a command is for, spelled as Temporal's are.</summary>
internal sealed class RemoteFlags
{
    private readonly Option<string> _address = new("--address")
    {
        Description = "The server. The default is TEMPORAL_ADDRESS, or else 127.0.0.1:7233.",
        HelpName = "host:port",
    };

    private readonly Option<string> _namespace = new("--namespace", "-n")
    {
        Description = "The namespace. The default is TEMPORAL_NAMESPACE, or else 'default'.",
        HelpName = "name",
    };

    public RemoteFlags(Command command, bool forNamespace = true)
    {
        command.Add(_address);
        if (forNamespace) command.Add(_namespace);
    }

    public string Namespace(ParseResult parsed) => parsed.GetValue(_namespace) ?? Variable("TEMPORAL_NAMESPACE") ?? "default";

    public RemoteServer Server(ParseResult parsed) =>
        new(parsed.GetValue(_address) ?? Variable("TEMPORAL_ADDRESS") ?? "127.0.0.1:7233");

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
