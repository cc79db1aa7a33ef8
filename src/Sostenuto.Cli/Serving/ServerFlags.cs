using System.CommandLine;
using System.CommandLine.Parsing;
using System.Net;
using Microsoft.Extensions.Logging;
using Sostenuto.Cli.Output;
using Sostenuto.Cli.Settings;
using Sostenuto.Server.Hosting;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Cli.Serving;

/// <summary>The flags that both ways of starting a server have.</summary>
internal sealed class ServerFlags
{
    private readonly Option<int> _port = new("--port", "-p")
    {
        Description = "The port for the gRPC API. 0 takes a free one.",
        DefaultValueFactory = _ => 7233,
        CustomParser = EndpointText.ParsePort,
    };

    private readonly Option<IPAddress> _ip = new("--ip")
    {
        Description = "The address to listen on. Whoever can reach it can do anything.",
        DefaultValueFactory = _ => IPAddress.Loopback,
        CustomParser = EndpointText.ParseIp,
    };

    private readonly Option<string[]> _namespaces = new("--namespace", "-n")
    {
        Description = "A namespace to register if it is missing. 'default' always exists. Repeatable.",
        HelpName = "name",
    };

    private readonly SettingFlags _settings;

    private readonly Option<Dictionary<string, IndexedValueType>> _searchAttributes = new("--search-attribute")
    {
        Description = "A search attribute to register in 'default' and in each --namespace. Repeatable.",
        HelpName = "NAME=TYPE",
        Arity = ArgumentArity.OneOrMore,
        CustomParser = ParseSearchAttributes,
    };

    private readonly Option<string> _clusterName = new("--cluster-name")
    {
        Description = "This cluster's name among those that replicate. The default is the stored one, or else 'active'.",
        HelpName = "name",
    };

    private readonly Option<int?> _initialFailoverVersion = new("--initial-failover-version")
    {
        Description = "From 1 to 99, and different in each cluster that replicates. The default is the stored one, or else 1.",
        HelpName = "number",
    };

    public ServerFlags(Command command)
    {
        command.Add(_port);
        command.Add(_ip);
        command.Add(_namespaces);
        command.Add(_searchAttributes);
        command.Add(_clusterName);
        command.Add(_initialFailoverVersion);
        _settings = new(command);
        command.Add(new Option<bool>("--headless") { Description = "Serve no web console. This version has none either way." });
        Log = new(command);
    }

    public LogFlags Log { get; }

    public (ServerPlan Plan, List<string> SettingWarnings) Read(ParseResult parsed, ILoggerFactory logging)
    {
        var (settings, warnings) = _settings.Values(parsed);
        var endpoint = new IPEndPoint(parsed.GetRequiredValue(_ip), parsed.GetValue(_port));
        var plan = new ServerPlan
        {
            Endpoint = endpoint,
            Identity = new(parsed.GetValue(_clusterName), parsed.GetValue(_initialFailoverVersion)),
            Namespaces = parsed.GetValue(_namespaces) ?? [],
            SearchAttributes = parsed.GetValue(_searchAttributes) ?? [],
            Settings = settings,
            SettingsFile = _settings.File(parsed),
            Logging = logging,
        };
        return (plan, warnings);
    }

    private static Dictionary<string, IndexedValueType> ParseSearchAttributes(ArgumentResult argument)
    {
        var types = Enum.GetValues<IndexedValueType>()[1..].ToDictionary(type => $"{type}", StringComparer.OrdinalIgnoreCase);
        var attributes = new Dictionary<string, IndexedValueType>();
        foreach (var text in argument.Tokens.Select(token => token.Value))
        {
            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var typeName]
                || !types.TryGetValue(typeName.Replace("_", ""), out var type))
            {
                argument.AddError(
                    $"--search-attribute must be NAME=TYPE, with one of {string.Join(", ", types.Keys)}, but is '{text}'.");
            }
            else if (!attributes.TryAdd(name, type) && attributes[name] != type)
            {
                argument.AddError($"--search-attribute gives {name} two types.");
            }
        }

        return attributes;
    }
}
