using System.Text.RegularExpressions;
using Sostenuto.Tests.Twins.Harness;

namespace Sostenuto.Tests.Twins.Listed;

internal static class NamespaceDifferences
{
    public static readonly Difference BadSetting = new(
        "A [setting](settings.md#using-a-file-from-temporal) has a value of the wrong type",
        "Uses the default",
        "The server does not start, or keeps its last good settings");

    public static readonly Difference DefaultRetention = new(
        "The retention of a namespace that `start-dev` registers",
        "One day",
        "Three days");

    public static readonly Difference Capabilities = new(
        "A namespace's capabilities",
        "Those of its features and settings",
        "Only those that work here",
        Covers: mismatch => Regex.IsMatch(
            mismatch.Field,
            @"^Capabilities\.(worker_heartbeats|reported_problems_|standalone_activities|worker_poll_complete_)"));

    public static readonly Difference NamespaceStates = new(
        "A deprecated namespace is set back to registered",
        "Refused",
        "Taken");

    public static readonly Difference Replication = new(
        "[Replication](replication.md)",
        "Is with other Temporal clusters. Global namespaces are registered on the primary.",
        "Is only with other Sostenuto clusters, and there is no primary. The failover version increment is 100.");

    public static readonly Difference StandbyWrites = new(
        "A standby gets a write",
        "Refuses it, unless forwarding is configured",
        "Forwards it, unless that is switched off");

    public static readonly Difference Handover = new(
        "`replication_config.state` is `HANDOVER`",
        "Stops writes until it is set back",
        "With a new active cluster, makes the failover graceful. Otherwise it has no effect.");
}
