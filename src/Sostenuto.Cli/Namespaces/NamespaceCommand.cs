using System.CommandLine;
using Sostenuto.Cli.Output;
using Sostenuto.Cli.Remote;
using Sostenuto.Engine.Replication;
using Sostenuto.Engine.Replication.Failovers;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Rpc;
using Temporalio.Api.Replication.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Cli.Namespaces;

internal static class NamespaceCommand
{
    public static Command Create() => new("namespace", "Place a namespace among clusters.") { Replicate(), FailOver() };

    private static Command Replicate()
    {
        var clusters = new Option<string[]>("--cluster")
        {
            Description = "Each cluster that is to have the namespace, the active one included. Repeatable.",
            HelpName = "name",
            Required = true,
        };
        var command = new Command("replicate", "Set a namespace's clusters. One that is added copies its runs.") { clusters };
        var remote = new RemoteFlags(command);
        command.SetAction(async (parsed, stop) =>
        {
            var names = parsed.GetRequiredValue(clusters).Select(name => new ClusterReplicationConfig { ClusterName = name });
            var updated = await remote.Server(parsed).CallAsync<UpdateNamespaceRequest, UpdateNamespaceResponse>(
                WorkflowService.Name,
                new() { Namespace = remote.Namespace(parsed), ReplicationConfig = new() { Clusters = { names } } },
                stop);
            var config = updated.ReplicationConfig;
            Terminal.Say(
                $"Namespace {updated.NamespaceInfo.Name} is in {string.Join(", ", config.Clusters.Select(c => c.ClusterName))}, "
                + $"and active in {config.ActiveClusterName}.");
        });
        return command;
    }

    private static Command FailOver()
    {
        var to = new Option<string>("--to") { Description = "The cluster to make active.", HelpName = "name", Required = true };
        var force = new Option<bool>("--force")
        {
            Description = "Switch at once, even if the active cluster is dead. What it has not yet sent can be lost or repeated.",
        };
        var timeout = new Option<long>("--timeout")
        {
            Description = "How long a graceful failover may take before it is given up. The default is 30s.",
            HelpName = "duration",
            CustomParser = argument =>
            {
                var micros = ValueForms.PositiveDuration.Parse(argument.Tokens[0].Value);
                if (micros is null) argument.AddError($"--timeout must be {ValueForms.PositiveDuration.Expects}.");
                return micros ?? 0;
            },
        };
        var command = new Command("failover", "Make another cluster active: gracefully, unless forced.") { to, force, timeout };
        var (output, remote) = (new OutputFlag(command), new RemoteFlags(command));
        command.Validators.Add(given =>
        {
            if (given.GetValue(force) && given.GetResult(timeout) is not null) given.AddError("--force has no --timeout.");
        });
        command.SetAction(async (parsed, stop) =>
        {
            var timeoutMicros = parsed.GetResult(timeout) is null ? Failover.UsualTimeout : parsed.GetValue(timeout);
            var request = new FailoverNamespaceRequest
            {
                Namespace = remote.Namespace(parsed),
                To = parsed.GetRequiredValue(to),
                TimeoutMicros = parsed.GetValue(force) ? 0 : timeoutMicros,
            };
            var done = await remote.Server(parsed).CallAsync<FailoverNamespaceRequest, FailoverNamespaceResponse>(
                AdminService.Name, request, stop, longerBy: TimeSpan.FromMicroseconds(request.TimeoutMicros));
            output.Print(parsed, done, _ => Terminal.Say(
                $"Namespace {request.Namespace} is active in {done.ActiveCluster}, with version {done.FailoverVersion}."));
        });
        return command;
    }
}
