using System.Text.Json;
using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Settings;

/// <summary>
/// The settings by the names under which an operator gives them. Where Temporal has the same setting, the name is Temporal's.
/// </summary>
internal static class SettingKeys
{
    private static readonly Dictionary<string, Setter> Setters = new(StringComparer.OrdinalIgnoreCase)
    {
        ["limit.maxIDLength"] = Limit((limits, n) => limits with { NameBytes = n }),
        ["limit.blobSize.error"] = Limit((limits, n) => limits with { PayloadBytes = n }),
        ["limit.blobSize.warn"] = Number((settings, n) => settings with { LargeEventBytes = n }),
        ["limit.memoSize.error"] = Limit((limits, n) => limits with { MemoBytes = n }),
        ["frontend.searchAttributesTotalSizeLimit"] = Limit((limits, n) => limits with { SearchAttributeBytes = n }),
        ["limit.numPendingActivities.error"] = Limit((limits, n) => limits with { PendingActivities = n }),
        ["history.maximumSignalsPerExecution"] = Limit((limits, n) => limits with { Signals = n }),
        ["history.maximumBufferedEventsBatch"] = Limit((limits, n) => limits with { BufferedEvents = n }),
        ["history.maximumBufferedEventsSizeInBytes"] = Limit((limits, n) => limits with { BufferedBytes = n }),
        ["limit.historyCount.error"] = Limit((limits, n) => limits with { HistoryEvents = n }),
        ["limit.historySize.error"] = Limit((limits, n) => limits with { HistoryBytes = n }),
        ["limit.historyCount.suggestContinueAsNew"] = Limit((limits, n) => limits with { SuggestContinueAsNewEvents = n }),
        ["limit.historySize.suggestContinueAsNew"] = Limit((limits, n) => limits with { SuggestContinueAsNewBytes = n }),
        ["frontend.searchAttributesNumberOfKeysLimit"] = Limit((limits, n) => limits with { SearchAttributeKeys = n }),
        ["frontend.searchAttributesSizeOfValueLimit"] = Limit((limits, n) => limits with { SearchAttributeValueBytes = n }),
        ["limit.numPendingChildExecutions.error"] = Limit((limits, n) => limits with { PendingChildren = n }),
        ["limit.numPendingSignals.error"] = Limit((limits, n) => limits with { PendingSignals = n }),
        ["limit.numPendingCancelRequests.error"] = Limit((limits, n) => limits with { PendingCancels = n }),
        ["history.maxInFlightUpdates"] = Limit((limits, n) => limits with { UpdatesInFlight = n }),
        ["history.maxTotalUpdates"] = Limit((limits, n) => limits with { Updates = n }),
        ["history.maxTotalUpdates.suggestContinueAsNewThreshold"] =
            Share((limits, share) => limits with { SuggestContinueAsNewUpdateShare = share }),
        ["history.MaxBufferedQueryCount"] = Limit((limits, n) => limits with { HeldQueries = n }),
        ["system.transactionSizeLimit"] = Limit((limits, n) => limits with { TransactionBytes = n }),
        ["limit.mutableStateSize.error"] = Limit((limits, n) => limits with { StateBytes = n }),
        ["frontend.historyMaxPageSize"] = Limit((limits, n) => limits with { HistoryPageEvents = n }),
        ["frontend.visibilityMaxPageSize"] = Limit((limits, n) => limits with { ListPageSize = n }),
        ["limit.historyCount.warn"] = Number((settings, n) => settings with { LargeHistoryEvents = n }),
        ["limit.historySize.warn"] = Number((settings, n) => settings with { LargeHistoryBytes = n }),
        ["history.defaultWorkflowTaskTimeout"] = Span((limits, t) => limits with { DefaultTaskTimeoutMicros = t }),
        ["sostenuto.maxWorkflowTaskTimeout"] = Span((limits, t) => limits with { LongestTaskTimeoutMicros = t }),
        ["system.namespaceMinRetentionLocal"] = Span((limits, t) => limits with { ShortestRetentionMicros = t }),
        ["history.workflowIdReuseMinimalInterval"] =
            Duration(least: 0, (settings, t) => settings with { Limits = settings.Limits with { ShortestRunMicros = t } }),
        ["sostenuto.minTimerDuration"] =
            Duration(least: 0, (settings, t) => settings with { Limits = settings.Limits with { ShortestTimerMicros = t } }),
        ["sostenuto.minPollDeadline"] = Duration(least: 0, (settings, t) => settings with { ShortestPollDeadlineMicros = t }),
        ["sostenuto.maxRequestBytes"] = Number((settings, n) => settings with { RequestBytes = n }),
        ["frontend.enableCancelWorkerPollsOnShutdown"] =
            Switch((settings, on) => settings with { CancelPollsOnWorkerShutdown = on }),
        ["sostenuto.runCacheBytes"] = Number((settings, n) => settings with { RunCacheBytes = n }),
        ["sostenuto.wakeupWindowCapacity"] = Number((settings, n) => settings with { WakeupWindowCapacity = n }),
    };

    public static IEnumerable<string> Names => Setters.Keys;

    /// <summary>
    /// Reads assignments of the form KEY=JSON. Keys that are not ours are returned and not refused: SDKs pass many of Temporal's.
    /// </summary>
    public static (EngineSettings Settings, List<string> UnknownKeys) Read(IEnumerable<string> assignments)
    {
        var (settings, unknownKeys) = (new EngineSettings(), new List<string>());
        foreach (var assignment in assignments)
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var json])
            {
                throw new StartupException($"The setting '{assignment}' is not of the form KEY=JSON.");
            }

            if (!Setters.TryGetValue(key, out var setter))
            {
                unknownKeys.Add(key);
            }
            else
            {
                settings = setter.Apply(settings, Parse(json))
                    ?? throw new StartupException($"The setting {key} must be {setter.Expects}, but is '{json}'.");
            }
        }

        return (settings, unknownKeys);
    }

    private static JsonElement Parse(string json)
    {
        try
        {
            return JsonElement.Parse(json);
        }
        catch (JsonException)
        {
            // A shell takes the quotes off a duration.
            return JsonSerializer.SerializeToElement(json);
        }
    }

    private static Setter Limit(Func<Limits, int, Limits> set) =>
        Number((settings, n) => settings with { Limits = set(settings.Limits, n) });

    private static Setter Number(Func<EngineSettings, int, EngineSettings> set) => new(
        $"a whole number from 1 to {int.MaxValue}",
        (settings, json) =>
            json.ValueKind == JsonValueKind.Number && json.TryGetInt32(out var n) && n > 0 ? set(settings, n) : null);

    private static Setter Share(Func<Limits, double, Limits> set) => new(
        "a number above 0 and at most 1",
        (settings, json) => json.ValueKind == JsonValueKind.Number && json.GetDouble() is > 0 and <= 1 and var share
            ? settings with { Limits = set(settings.Limits, share) }
            : null);

    private static Setter Span(Func<Limits, long, Limits> set) =>
        Duration(least: 1, (settings, micros) => settings with { Limits = set(settings.Limits, micros) });

    /// <summary>A bare number counts seconds, as it does in Temporal.</summary>
    private static Setter Duration(long least, Func<EngineSettings, long, EngineSettings> set) => new(
        least == 0 ? "a duration such as 10s or 1h30m" : "a duration above zero, such as 10s or 1h30m",
        (settings, json) => DurationText.Parse(json.ValueKind == JsonValueKind.Number ? $"{json}s" : $"{json}") is { } micros
            && micros >= least
                ? set(settings, micros)
                : null);

    private static Setter Switch(Func<EngineSettings, bool, EngineSettings> set) => new(
        "true or false",
        (settings, json) =>
            json.ValueKind is JsonValueKind.True or JsonValueKind.False ? set(settings, json.GetBoolean()) : null);

    private sealed record Setter(string Expects, Func<EngineSettings, JsonElement, EngineSettings?> Apply);
}
