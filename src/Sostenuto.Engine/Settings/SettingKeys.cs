using Fastenshtein;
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
        Setting.Of("frontend.rps", Grain.Server, Rate, s => s.ServerRate, (s, v) => s with { ServerRate = v }),
        Setting.Of("frontend.namespaceRPS", Grain.Namespace, Rate, s => s.NamespaceRate, (s, v) => s with { NamespaceRate = v }),
        Setting.Of(
            "sostenuto.activityDispatchRPS", Grain.TaskQueue, Rate,
            s => s.ActivityDispatchRate, (s, v) => s with { ActivityDispatchRate = v }) with { IsOnlyForActivities = true },
        Load("sostenuto.maxActiveCalls", Count, l => l.ActiveCalls, (l, v) => l with { ActiveCalls = v }),
        Load("sostenuto.maxWaitingCalls", Count, l => l.WaitingCalls, (l, v) => l with { WaitingCalls = v }),
        Load("sostenuto.maxBytesInProgress", Count, l => l.Bytes, (l, v) => l with { Bytes = v }),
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

        Limit("limit.maxIDLength", Count, l => l.NameBytes, (l, v) => l with { NameBytes = v }, Grain.Server),
        Limit("limit.blobSize.error", Count, l => l.PayloadBytes, (l, v) => l with { PayloadBytes = v }),
        Limit("limit.blobSize.warn", Count, l => l.LargeEventBytes, (l, v) => l with { LargeEventBytes = v }),
        Limit("limit.memoSize.error", Count, l => l.MemoBytes, (l, v) => l with { MemoBytes = v }),
        Limit(
            "frontend.searchAttributesTotalSizeLimit", Count,
            l => l.SearchAttributeBytes, (l, v) => l with { SearchAttributeBytes = v }),
        Limit(
            "frontend.searchAttributesNumberOfKeysLimit", Count,
            l => l.SearchAttributeKeys, (l, v) => l with { SearchAttributeKeys = v }),
        Limit(
            "frontend.searchAttributesSizeOfValueLimit", Count,
            l => l.SearchAttributeValueBytes, (l, v) => l with { SearchAttributeValueBytes = v }),
        Limit("limit.numPendingActivities.error", Count, l => l.PendingActivities, (l, v) => l with { PendingActivities = v }),
        Limit("limit.numPendingChildExecutions.error", Count, l => l.PendingChildren, (l, v) => l with { PendingChildren = v }),
        Limit("limit.numPendingSignals.error", Count, l => l.PendingSignals, (l, v) => l with { PendingSignals = v }),
        Limit("limit.numPendingCancelRequests.error", Count, l => l.PendingCancels, (l, v) => l with { PendingCancels = v }),
        Limit("history.maxInFlightUpdates", Count, l => l.UpdatesInFlight, (l, v) => l with { UpdatesInFlight = v }),
        Limit("history.maxTotalUpdates", Count, l => l.Updates, (l, v) => l with { Updates = v }),
        Limit("history.MaxBufferedQueryCount", Count, l => l.HeldQueries, (l, v) => l with { HeldQueries = v }),
        Limit("history.maximumSignalsPerExecution", Count, l => l.Signals, (l, v) => l with { Signals = v }),
        Limit("history.maximumBufferedEventsBatch", Count, l => l.BufferedEvents, (l, v) => l with { BufferedEvents = v }),
        Limit("history.maximumBufferedEventsSizeInBytes", Count, l => l.BufferedBytes, (l, v) => l with { BufferedBytes = v }),
        Limit("limit.historyCount.error", Count, l => l.HistoryEvents, (l, v) => l with { HistoryEvents = v }),
        Limit("limit.historySize.error", Count, l => l.HistoryBytes, (l, v) => l with { HistoryBytes = v }),
        Limit("limit.mutableStateSize.error", Count, l => l.StateBytes, (l, v) => l with { StateBytes = v }),
        Limit("system.transactionSizeLimit", Count, l => l.TransactionBytes, (l, v) => l with { TransactionBytes = v }),
        Limit("limit.historyCount.warn", Count, l => l.LargeHistoryEvents, (l, v) => l with { LargeHistoryEvents = v }),
        Limit("limit.historySize.warn", Count, l => l.LargeHistoryBytes, (l, v) => l with { LargeHistoryBytes = v }),
        Limit(
            "limit.historyCount.suggestContinueAsNew", Count,
            l => l.SuggestContinueAsNewEvents, (l, v) => l with { SuggestContinueAsNewEvents = v }),
        Limit(
            "limit.historySize.suggestContinueAsNew", Count,
            l => l.SuggestContinueAsNewBytes, (l, v) => l with { SuggestContinueAsNewBytes = v }),
        Limit(
            "history.maxTotalUpdates.suggestContinueAsNewThreshold", Share,
            l => l.SuggestContinueAsNewUpdateShare, (l, v) => l with { SuggestContinueAsNewUpdateShare = v }),
        Limit(
            "history.workflowIdReuseMinimalInterval", Duration,
            l => l.ShortestRunMicros, (l, v) => l with { ShortestRunMicros = v }),
        Limit("sostenuto.minTimerDuration", Duration, l => l.ShortestTimerMicros, (l, v) => l with { ShortestTimerMicros = v }),
        Limit(
            "history.defaultWorkflowTaskTimeout", PositiveDuration,
            l => l.DefaultTaskTimeoutMicros, (l, v) => l with { DefaultTaskTimeoutMicros = v }),
        Limit(
            "sostenuto.maxWorkflowTaskTimeout", PositiveDuration,
            l => l.LongestTaskTimeoutMicros, (l, v) => l with { LongestTaskTimeoutMicros = v }),
        Limit(
            "system.namespaceMinRetentionLocal", PositiveDuration,
            l => l.ShortestRetentionMicros, (l, v) => l with { ShortestRetentionMicros = v }, Grain.Server),
        Limit(
            "system.namespaceMinRetentionGlobal", PositiveDuration,
            l => l.ShortestGlobalRetentionMicros, (l, v) => l with { ShortestGlobalRetentionMicros = v }, Grain.Server),
        Limit("frontend.historyMaxPageSize", Count, l => l.HistoryPageEvents, (l, v) => l with { HistoryPageEvents = v }),
        Limit("frontend.visibilityMaxPageSize", Count, l => l.ListPageSize, (l, v) => l with { ListPageSize = v }),

        Setting.Of(
            "frontend.enableCancelWorkerPollsOnShutdown", Grain.Namespace, Switch,
            s => s.CancelPollsOnWorkerShutdown, (s, v) => s with { CancelPollsOnWorkerShutdown = v }),
        Setting.Of(
            "sostenuto.minPollDeadline", Grain.Server, Duration,
            s => s.ShortestPollDeadlineMicros, (s, v) => s with { ShortestPollDeadlineMicros = v }),
        Setting.Of("sostenuto.maxRequestBytes", Grain.Server, Count, s => s.RequestBytes, (s, v) => s with { RequestBytes = v }),
        Setting.Of("sostenuto.runCacheBytes", Grain.Server, Count, s => s.RunCacheBytes, (s, v) => s with { RunCacheBytes = v }),
        Setting.Of(
            "sostenuto.wakeupWindowCapacity", Grain.Server, Count,
            s => s.WakeupWindowCapacity, (s, v) => s with { WakeupWindowCapacity = v }),
    ];

    public static Setting? Find(string key) => All.FirstOrDefault(s => s.Name.Equals(key, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether <paramref name="key"/> is the first part of some names, as <c>limit.blobSize</c> is.</summary>
    public static bool IsGroup(string key) => All.Any(s => s.Name.StartsWith($"{key}.", StringComparison.OrdinalIgnoreCase));

    /// <summary>A key whose group is wrong or missing is still near to the name that ends as it does.</summary>
    public static string Nearest(string key) => All.Select(setting => setting.Name).OrderBy(name => Math.Min(
        Distance(key, name), 1 + (2 * Distance(key[(key.IndexOf('.') + 1)..], name[(name.IndexOf('.') + 1)..])))).First();

    private static int Distance(string first, string second) =>
        Levenshtein.Distance(first.ToUpperInvariant(), second.ToUpperInvariant());

    private static Setting Limit<T>(
        string name, ValueForm<T> form, Func<Limits, T> get, Func<Limits, T, Limits> set, Grain grain = Grain.Namespace)
        where T : struct =>
        Setting.Of(name, grain, form, s => get(s.Limits), (s, v) => s with { Limits = set(s.Limits, v) });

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
