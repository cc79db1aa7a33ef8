using Sostenuto.Engine.Replication;
using Sostenuto.Engine.Replication.Failovers;
using Sostenuto.Engine.Settings;
using Temporalio.Api.Replication.V1;

namespace Sostenuto.Cli.Namespaces;

/// <summary>The verbs that place a namespace among clusters.</summary>
internal static class PlacementCommands
{
    public static Command Replicate()
    {
        var command = new Command("replicate", "Set a namespace's clusters. One that is added copies its runs.");
        var clusters = command.Needs<string[]>(
            "--cluster", "Each cluster that is to have the namespace, the active one included. Repeatable.", "name");
        return command.Calls(async call =>
        {
            var names = call.Parsed.GetRequiredValue(clusters)
                .Select(name => new ClusterReplicationConfig { ClusterName = name });
            var updated = await call.Api.CallAsync<UpdateNamespaceRequest, UpdateNamespaceResponse>(
                new() { Namespace = call.Namespace, ReplicationConfig = new() { Clusters = { names } } });
            var config = updated.ReplicationConfig;
            call.Output.Say(
                updated,
                $"Namespace {updated.NamespaceInfo.Name} is in {string.Join(", ", config.Clusters.Select(c => c.ClusterName))}, "
                + $"and active in {config.ActiveClusterName}.");
        });
    }

    public static Command FailOver()
    {
        var command = new Command("failover", "Make another cluster active: gracefully, unless forced.");
        var to = command.Needs<string>("--to", "The cluster to make active.", "name");
        var force = command.Takes<bool>(
            "--force", "Switch at once, even if the active cluster is dead. What it has not yet sent can be lost or repeated.");
        var timeout = command.Takes<long>(
            "--timeout", "How long a graceful failover may take before it is given up. The default is 30s.", "duration");
        timeout.CustomParser = argument =>
        {
            var micros = ValueForms.PositiveDuration.Parse(argument.Tokens[0].Value);
            if (micros is null) argument.AddError($"--timeout must be {ValueForms.PositiveDuration.Expects}.");
            return micros ?? 0;
        };
        command.Validators.Add(given =>
        {
            if (given.GetValue(force) && given.GetResult(timeout) is not null) given.AddError("--force has no --timeout.");
        });
        return command.Calls(async call =>
        {
            var timeoutMicros = call.Parsed.GetResult(timeout) is null ? Failover.UsualTimeout : call.Get(timeout);
            var request = new FailoverNamespaceRequest
            {
                Namespace = call.Namespace,
                To = call.Parsed.GetRequiredValue(to),
                TimeoutMicros = call.Get(force) ? 0 : timeoutMicros,
            };
            var done = await call.Api.CallAsync<FailoverNamespaceRequest, FailoverNamespaceResponse>(request);
            call.Output.Print(done, _ => Terminal.Say(
                $"Namespace {request.Namespace} is active in {done.ActiveCluster}, with version {done.FailoverVersion}."));
        });
    }
}
