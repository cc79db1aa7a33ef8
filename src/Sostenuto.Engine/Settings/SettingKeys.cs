using Sostenuto.Engine.Autoscaling;
using Sostenuto.Engine.RateLimits;
using static Sostenuto.Engine.Settings.ValueForms;

namespace Sostenuto.Engine.Settings;

/// <summary>
/// The settings by the names under which an operator gives them. Where Temporal has the same setting, the name is Temporal's.
/// </summary>
internal static class SettingKeys
{
    public static readonly IReadOnlyList<Setting> All =
    [
        .. RateKeys.All,
        Load("sostenuto.maxActiveCalls", Count, l => l.ActiveCalls, (l, v) => l with { ActiveCalls = v }),
        Load("sostenuto.maxWaitingCalls", Count, l => l.WaitingCalls, (l, v) => l with { WaitingCalls = v }),
        Load("sostenuto.maxBytesInProgress", Bytes, l => l.Bytes, (l, v) => l with { Bytes = v }),
        Load(
            "sostenuto.namespaceLoadShare", Share,
            l => l.NamespaceShare, (l, v) => l with { NamespaceShare = v }, Grain.Namespace),

        Autoscaler("enabled", Switch, a => a.Enabled, (a, v) => a with { Enabled = v }),
        Autoscaler("targetWait", Duration, a => a.TargetWaitMicros, (a, v) => a with { TargetWaitMicros = v }),
        Autoscaler("deadBand", Duration, a => a.DeadBandMicros, (a, v) => a with { DeadBandMicros = v }),
        Autoscaler("cooldown", Duration, a => a.CooldownMicros, (a, v) => a with { CooldownMicros = v }),
        Autoscaler("samples", CountUpTo(1_000), a => a.Samples, (a, v) => a with { Samples = v }),
        Autoscaler("minPollers", CountUpTo(10_000), a => a.FewestPollers, (a, v) => a with { FewestPollers = v }),
        Autoscaler("maxPollers", CountUpTo(10_000), a => a.MostPollers, (a, v) => a with { MostPollers = v }),
        Setting.Of(
            "frontend.pollerAutoscalingAutoEnroll", Grain.Namespace, Switch,
            s => s.EnrolsInAutoscaling, (s, v) => s with { EnrolsInAutoscaling = v }),

        .. RetryKeys.All,
        .. ReplicationKeys.All,
        .. LimitKeys.All,

        Setting.Of(
            "frontend.enableCancelWorkerPollsOnShutdown", Grain.Namespace, Switch,
            s => s.CancelPollsOnWorkerShutdown, (s, v) => s with { CancelPollsOnWorkerShutdown = v }),
        Setting.Of(
            "sostenuto.minPollDeadline", Grain.Server, Duration,
            s => s.ShortestPollDeadlineMicros, (s, v) => s with { ShortestPollDeadlineMicros = v }),
        Setting.Of("sostenuto.maxRequestBytes", Grain.Server, Count, s => s.RequestBytes, (s, v) => s with { RequestBytes = v }),
        Setting.Of("sostenuto.runCacheBytes", Grain.Server, Bytes, s => s.RunCacheBytes, (s, v) => s with { RunCacheBytes = v }),
        Setting.Of(
            "sostenuto.wakeupWindowCapacity", Grain.Server, Count,
            s => s.WakeupWindowCapacity, (s, v) => s with { WakeupWindowCapacity = v }),
    ];

    public static Setting? Find(string key) => All.FirstOrDefault(s => s.Name.Equals(key, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether <paramref name="key"/> is the first part of some names, as <c>limit.blobSize</c> is.</summary>
    public static bool IsGroup(string key) => All.Any(s => s.Name.StartsWith($"{key}.", StringComparison.OrdinalIgnoreCase));

    private static Setting Load<T>(
        string name, ValueForm<T> form, Func<LoadLimits, T> get, Func<LoadLimits, T, LoadLimits> set, Grain grain = Grain.Server)
        where T : struct =>
        Setting.Of(name, grain, form, s => get(s.Load), (s, v) => s with { Load = set(s.Load, v) });

    private static Setting Autoscaler<T>(
        string name, ValueForm<T> form, Func<AutoscalerSettings, T> get, Func<AutoscalerSettings, T, AutoscalerSettings> set)
        where T : struct => Setting.Of(
            $"sostenuto.pollerAutoscaler.{name}", Grain.TaskQueue, form,
            s => get(s.Autoscaler), (s, v) => s with { Autoscaler = set(s.Autoscaler, v) });
}
