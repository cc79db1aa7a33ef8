using static Sostenuto.Engine.Settings.TemporalForms;
using static Sostenuto.Engine.Settings.ValueForms;

namespace Sostenuto.Engine.Settings;

/// <summary>The settings of <see cref="Limits"/>.</summary>
internal static class LimitKeys
{
    // Temporal refuses only the memos that it also warns of.
    private const long TemporalsMemoWarningBytes = 2 * 1024;

    private static readonly Limits Usual = new();

    public static readonly IReadOnlyList<Setting> All =
    [
        Of("limit.maxIDLength", StrictLimit, l => l.NameBytes, (l, v) => l with { NameBytes = v }, Grain.Server),
        Of("limit.blobSize.error", StrictLimit, l => l.PayloadBytes, (l, v) => l with { PayloadBytes = v }),
        Of("limit.blobSize.warn", Threshold, l => l.LargeEventBytes, (l, v) => l with { LargeEventBytes = v }),
        Of(
            "limit.memoSize.error", StrictLimit.WithZeroAs(TemporalsMemoWarningBytes),
            l => l.MemoBytes, (l, v) => l with { MemoBytes = v }),
        Of(
            "frontend.searchAttributesTotalSizeLimit", StrictLimit,
            l => l.SearchAttributeBytes, (l, v) => l with { SearchAttributeBytes = v }),
        Of(
            "frontend.searchAttributesNumberOfKeysLimit", StrictLimit,
            l => l.SearchAttributeKeys, (l, v) => l with { SearchAttributeKeys = v }),
        Of(
            "frontend.searchAttributesSizeOfValueLimit", StrictLimit,
            l => l.SearchAttributeValueBytes, (l, v) => l with { SearchAttributeValueBytes = v }),
        Of(
            "limit.numPendingActivities.error", OptionalLimit,
            l => l.PendingActivities, (l, v) => l with { PendingActivities = v }),
        Of(
            "limit.numPendingChildExecutions.error", OptionalLimit,
            l => l.PendingChildren, (l, v) => l with { PendingChildren = v }),
        Of("limit.numPendingSignals.error", OptionalLimit, l => l.PendingSignals, (l, v) => l with { PendingSignals = v }),
        Of("limit.numPendingCancelRequests.error", OptionalLimit, l => l.PendingCancels, (l, v) => l with { PendingCancels = v }),
        Of("history.maxInFlightUpdates", OptionalLimit, l => l.UpdatesInFlight, (l, v) => l with { UpdatesInFlight = v }),
        Of("history.maxTotalUpdates", OptionalLimit, l => l.Updates, (l, v) => l with { Updates = v }),
        Of("history.MaxBufferedQueryCount", StrictLimit, l => l.HeldQueries, (l, v) => l with { HeldQueries = v }),
        Of("history.maximumSignalsPerExecution", OptionalLimit, l => l.Signals, (l, v) => l with { Signals = v }),
        Of("history.maximumBufferedEventsBatch", Threshold, l => l.BufferedEvents, (l, v) => l with { BufferedEvents = v }),
        Of("history.maximumBufferedEventsSizeInBytes", Threshold, l => l.BufferedBytes, (l, v) => l with { BufferedBytes = v }),
        Of("limit.historyCount.error", StrictLimit, l => l.HistoryEvents, (l, v) => l with { HistoryEvents = v }),
        Of("limit.historySize.error", StrictLimit, l => l.HistoryBytes, (l, v) => l with { HistoryBytes = v }),
        Of("limit.mutableStateSize.error", StrictLimit, l => l.StateBytes, (l, v) => l with { StateBytes = v }),
        Of("system.transactionSizeLimit", StrictLimit, l => l.TransactionBytes, (l, v) => l with { TransactionBytes = v }),
        Of("limit.historyCount.warn", Threshold, l => l.LargeHistoryEvents, (l, v) => l with { LargeHistoryEvents = v }),
        Of("limit.historySize.warn", Threshold, l => l.LargeHistoryBytes, (l, v) => l with { LargeHistoryBytes = v }),
        Of(
            "limit.historyCount.suggestContinueAsNew", Threshold,
            l => l.SuggestContinueAsNewEvents, (l, v) => l with { SuggestContinueAsNewEvents = v }),
        Of(
            "limit.historySize.suggestContinueAsNew", Threshold,
            l => l.SuggestContinueAsNewBytes, (l, v) => l with { SuggestContinueAsNewBytes = v }),
        Of(
            "history.maxTotalUpdates.suggestContinueAsNewThreshold", OptionalShare,
            l => l.SuggestContinueAsNewUpdateShare, (l, v) => l with { SuggestContinueAsNewUpdateShare = v }),
        Of(
            "history.workflowIdReuseMinimalInterval", Interval,
            l => l.ShortestRunMicros, (l, v) => l with { ShortestRunMicros = v }),
        Of("sostenuto.minTimerDuration", Duration, l => l.ShortestTimerMicros, (l, v) => l with { ShortestTimerMicros = v }),
        Of(
            "history.defaultWorkflowTaskTimeout", Interval.WithZeroAsDefault(Usual.DefaultTaskTimeoutMicros),
            l => l.DefaultTaskTimeoutMicros, (l, v) => l with { DefaultTaskTimeoutMicros = v }),
        Of(
            "sostenuto.maxWorkflowTaskTimeout", PositiveDuration,
            l => l.LongestTaskTimeoutMicros, (l, v) => l with { LongestTaskTimeoutMicros = v }),
        Of(
            "system.namespaceMinRetentionLocal", Interval,
            l => l.ShortestRetentionMicros, (l, v) => l with { ShortestRetentionMicros = v }, Grain.Server),
        Of(
            "system.namespaceMinRetentionGlobal", Interval,
            l => l.ShortestGlobalRetentionMicros, (l, v) => l with { ShortestGlobalRetentionMicros = v }, Grain.Server),
        Of(
            "frontend.historyMaxPageSize", PageSize(Usual.HistoryPageEvents),
            l => l.HistoryPageEvents, (l, v) => l with { HistoryPageEvents = v }),
        Of(
            "frontend.visibilityMaxPageSize", PageSize(Usual.ListPageSize),
            l => l.ListPageSize, (l, v) => l with { ListPageSize = v }),
    ];

    public static Setting Of<T>(
        string name, ValueForm<T> form, Func<Limits, T> get, Func<Limits, T, Limits> set, Grain grain = Grain.Namespace)
        where T : struct =>
        Setting.Of(name, grain, form, s => get(s.Limits), (s, v) => s with { Limits = set(s.Limits, v) });
}
