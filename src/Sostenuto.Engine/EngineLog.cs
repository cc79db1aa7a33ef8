using Microsoft.Extensions.Logging;

namespace Sostenuto.Engine;

/// <summary>
/// What the engine logs. Runs are named by run id, and any text of a user's must be made <see cref="Printable"/>.
/// </summary>
internal static partial class EngineLog
{
    [LoggerMessage(LogLevel.Error, "Commits are failing, and callers are being told to retry. {Cause}")]
    public static partial void CommitsFailing(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "Commits succeed again.")]
    public static partial void CommitsRecovered(this ILogger logger);

    [LoggerMessage(LogLevel.Error, "Shard {Shard} was taken by another server. This one no longer serves it.")]
    public static partial void ShardLost(this ILogger logger, int shard);

    [LoggerMessage(LogLevel.Error, "{Method} failed, on behalf of another node.")]
    public static partial void PeerCallFailed(this ILogger logger, string method, Exception failure);

    [LoggerMessage(LogLevel.Error, "Run {RunId} could not take a step. It will be tried again.")]
    public static partial void StepFailed(this ILogger logger, Guid runId, Exception failure);

    [LoggerMessage(LogLevel.Error, "Wake-ups could not be read. It will be tried again.")]
    public static partial void WakeupReadFailed(this ILogger logger, Exception failure);

    [LoggerMessage(
        LogLevel.Warning, "Run {RunId} stored a {EventType} event of {Bytes} bytes. Payloads are limited to {LimitBytes}.")]
    public static partial void LargeEvent(this ILogger logger, Guid runId, EventType eventType, int bytes, long limitBytes);

    [LoggerMessage(
        LogLevel.Warning,
        "Run {RunId} has {Events} events of {Bytes} bytes. It will be terminated beyond {LimitEvents} or {LimitBytes} bytes.")]
    public static partial void LargeHistory(
        this ILogger logger, Guid runId, long events, long bytes, long limitEvents, long limitBytes);

    [LoggerMessage(LogLevel.Error, "Old runs of namespace {NamespaceId} could not be deleted. It will be tried again.")]
    public static partial void SweepFailed(this ILogger logger, Guid namespaceId, Exception failure);

    [LoggerMessage(LogLevel.Error, "Batch operation {BatchId} has given up on one of its runs.")]
    public static partial void BatchTargetFailed(this ILogger logger, Guid batchId, Exception failure);

    [LoggerMessage(LogLevel.Warning, "Batch operation {BatchId} was refused by workflow {Refusal}")]
    public static partial void BatchTargetRefused(this ILogger logger, Guid batchId, string refusal);

    [LoggerMessage(LogLevel.Information, "The settings were read again from {Path}, which has {Count} values.")]
    public static partial void SettingsReloaded(this ILogger logger, string path, int count);

    [LoggerMessage(LogLevel.Error, "The last good settings stay in force. {Cause}")]
    public static partial void SettingsBroken(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    public static partial void Warn(this ILogger logger, string warning);

    [LoggerMessage(LogLevel.Warning, "Namespace {Namespace}, run {RunId}: {Violation}")]
    public static partial void RetryStandardBroken(this ILogger logger, string @namespace, Guid runId, string violation);

    [LoggerMessage(LogLevel.Error, "The counts for the retry audit could not be stored. It will be tried again.")]
    public static partial void TalliesNotSaved(this ILogger logger, Exception failure);

    [LoggerMessage(LogLevel.Information, "API key {Name} was created.")]
    public static partial void KeyCreated(this ILogger logger, string name);

    [LoggerMessage(LogLevel.Information, "API key {Name} was revoked.")]
    public static partial void KeyRevoked(this ILogger logger, string name);

    [LoggerMessage(
        LogLevel.Warning,
        "Namespace {Namespace}: a worker of task queue {TaskQueue} gets no tasks, because it uses worker versioning ({Field}). "
        + "This server does not support versioning. Switch it off in the worker's options.")]
    public static partial void VersionedWorkerRefused(this ILogger logger, string @namespace, string taskQueue, string field);

    [LoggerMessage(LogLevel.Error, "The poller autoscaler failed. Polls are answered without its advice.")]
    public static partial void AutoscalerFailed(this ILogger logger, Exception failure);
}
