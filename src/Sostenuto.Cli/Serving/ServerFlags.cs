using System.CommandLine.Parsing;
using System.Net;
using Sostenuto.Cli.Namespaces;
using Sostenuto.Cli.Settings;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Cli.Serving;

/// <summary>The flags that every way of starting a server has.</summary>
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
        Description = "The address to listen on.",
        DefaultValueFactory = _ => IPAddress.Loopback,
        CustomParser = EndpointText.ParseIp,
    };

    private readonly Option<string[]> _namespaces = new("--namespace", "-n")
    {
        Description = "A namespace to register if it is missing. 'default' always exists. Repeatable.",
        HelpName = "name",
    };

    private readonly Option<int> _metricsPort = new("--metrics-port")
    {
        Description = "A port for Prometheus metrics at /metrics, on the same address. The default is none.",
        HelpName = "port",
        CustomParser = EndpointText.ParsePort,
    };

    private readonly bool _isLenient;
    private readonly SettingFlags _settings;
    private readonly AccessFlags _access;
    private readonly LogFlags _log;

    private readonly Option<Dictionary<string, IndexedValueType>> _searchAttributes = new("--search-attribute")
    {
        Description = "A search attribute to register in 'default' and in each --namespace. Repeatable.",
        HelpName = "NAME=TYPE",
        Arity = ArgumentArity.OneOrMore,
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
        _isLenient = command is LenientCommand;
        _searchAttributes.CustomParser = ParseSearchAttributes;
        command.Add(_port);
        command.Add(_ip);
        command.Add(_namespaces);
        command.Add(_searchAttributes);
        command.Add(_clusterName);
        command.Add(_initialFailoverVersion);
        _settings = new(command);
        Console = new(command);
        command.Add(_metricsPort);
        _access = new(command);
        _log = new(command);
    }

    public ConsoleFlags Console { get; }

    public ServerRun Read(ParseResult parsed)
    {
        // SDKs pass settings of Temporal's own whenever they launch a server, and those are not worth a warning.
        var (settings, warnings) = _settings.Values(parsed, expectsOtherKeys: _isLenient);
        var endpoint = new IPEndPoint(parsed.GetRequiredValue(_ip), parsed.GetValue(_port));
        var plan = new ServerPlan
        {
            Endpoint = endpoint,
            Console = Console.Read(parsed, endpoint),
            Access = _access.Read(parsed),
            Identity = new(parsed.GetValue(_clusterName), parsed.GetValue(_initialFailoverVersion)),
            Namespaces = parsed.GetValue(_namespaces) ?? [],
            SearchAttributes = parsed.GetValue(_searchAttributes) ?? [],
            Settings = settings,
            SettingsFile = _settings.File(parsed),
        };
        return new(plan, warnings, () => _log.CreateLogging(parsed))
        {
            LogsJson = _log.IsJson(parsed),
            MetricsEndpoint = parsed.Has(_metricsPort) ? new(endpoint.Address, parsed.GetValue(_metricsPort)) : null,
        };
    }

    private Dictionary<string, IndexedValueType> ParseSearchAttributes(ArgumentResult argument)
    {
        var attributes = new Dictionary<string, IndexedValueType>();
        foreach (var text in argument.Tokens.Select(token => token.Value))
        {
            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var typeName]
                || SearchAttributeCommand.TypeNamed(typeName) is not { } type)
            {
                argument.AddError(
                    $"--search-attribute must be NAME=TYPE, with one of {SearchAttributeCommand.TypeNames}, but is '{text}'.");
            }
            else if (!_isLenient && attributes.GetValueOrDefault(name, type) != type)
            {
                argument.AddError($"--search-attribute gives {name} two types.");
            }
            else
            {
                attributes[name] = type;
            }
        }

        return attributes;
    }
}
