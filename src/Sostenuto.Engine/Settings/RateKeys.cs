using Sostenuto.Engine.RateLimits;
using static Sostenuto.Engine.Settings.TemporalForms;
using static Sostenuto.Engine.Settings.ValueForms;

namespace Sostenuto.Engine.Settings;

/// <summary>The settings of the rates of calls, of tasks and of batch operations.</summary>
internal static class RateKeys
{
    private const string NamespaceChanges = ".namespaceReplicationInducingAPIs";

    public static readonly IReadOnlyList<Setting> All =
    [
        Server("frontend.rps", RateClass.General, Rate, r => r.Rate, (r, v) => r with { Rate = v }),
        Server("frontend.globalRPS", RateClass.General, GlobalRate, r => r.GlobalRate, (r, v) => r with { GlobalRate = v }),
        Server($"frontend.rps{NamespaceChanges}", RateClass.NamespaceChange, Rate, r => r.Rate, (r, v) => r with { Rate = v }),
        .. NamespaceKeys(RateClass.General, suffix: ""),
        .. NamespaceKeys(RateClass.Visibility, ".visibility"),
        .. NamespaceKeys(RateClass.NamespaceChange, NamespaceChanges),

        Setting.Of(
            "sostenuto.activityDispatchRPS", Grain.TaskQueue, Rate,
            s => s.ActivityDispatchRate, (s, v) => s with { ActivityDispatchRate = v }) with { IsOnlyForActivities = true },
        Setting.Of(
            "admin.matchingNamespaceToPartitionDispatchRate", Grain.Namespace, Rate,
            s => s.NamespaceDispatchRate, (s, v) => s with { NamespaceDispatchRate = v }),
        Setting.Of(
            "admin.matchingNamespaceTaskqueueToPartitionDispatchRate", Grain.TaskQueue, Rate,
            s => s.QueueDispatchRate, (s, v) => s with { QueueDispatchRate = v }),
        LimitKeys.Of("worker.batcherRPS", OptionalRate, l => l.BatchRate, (l, v) => l with { BatchRate = v }),
    ];

    private static Setting[] NamespaceKeys(RateClass calls, string suffix) =>
    [
        Namespace($"frontend.namespaceRPS{suffix}", calls, Rate, r => r.Rate, (r, v) => r with { Rate = v }),
        Namespace(
            $"frontend.globalNamespaceRPS{suffix}", calls, GlobalRate, r => r.GlobalRate, (r, v) => r with { GlobalRate = v }),
        Namespace($"frontend.namespaceBurstRatio{suffix}", calls, Factor, r => r.BurstRatio, (r, v) => r with { BurstRatio = v }),
    ];

    private static Setting Server(
        string name, RateClass calls, ValueForm<double> form,
        Func<RateLimit, double> get, Func<RateLimit, double, RateLimit> set) =>
        Setting.Of(
            name, Grain.Server, form,
            s => get(s.ServerRates[calls]), (s, v) => s with { ServerRates = s.ServerRates.With(calls, r => set(r, v)) });

    private static Setting Namespace(
        string name, RateClass calls, ValueForm<double> form,
        Func<RateLimit, double> get, Func<RateLimit, double, RateLimit> set) =>
        Setting.Of(
            name, Grain.Namespace, form,
            s => get(s.NamespaceRates[calls]),
            (s, v) => s with { NamespaceRates = s.NamespaceRates.With(calls, r => set(r, v)) });
}
