using Sostenuto.Core.Time;
using Sostenuto.Engine.Access;
using Sostenuto.Engine.Settings;
using Duration = Google.Protobuf.WellKnownTypes.Duration;

namespace Sostenuto.Engine.Namespaces;

/// <summary>What a namespace may be registered with, and changed to.</summary>
internal static class NamespaceRules
{
    public const string DefaultName = "default";

    private const int MostRecordBytes = 256 * 1024;
    private const int MostQueueConfigBytes = 1024 * 1024;

    public static void ValidateName(string name, Limits limits)
    {
        Require.Name(name, "namespace", limits);
        if (name.Any(char.IsControl)) throw RefusalException.Invalid("namespace contains a control character.");
        if (name.Trim() != name) throw RefusalException.Invalid("namespace begins or ends with white space.");
        if (name == Permission.ServerWide) throw RefusalException.Invalid($"{name} stands for the whole server in permissions.");
    }

    public static NamespaceRecord Create(RegisterNamespaceRequest request, EngineSettings settings)
    {
        ValidateName(request.Namespace, settings.Limits);
        RequireNoArchival(request.HistoryArchivalState, request.VisibilityArchivalState);
        return Bounded(new()
        {
            Id = Guid.NewGuid().ToString(),
            Name = request.Namespace,
            Description = request.Description,
            OwnerEmail = request.OwnerEmail,
            Data = { request.Data },
            RetentionMicros = request.WorkflowExecutionRetentionPeriod is { } retention
                ? Retention(retention, "workflow_execution_retention_period", settings.Limits)
                : settings.DefaultRetentionMicros,
        });
    }

    /// <summary>Fields that the request leaves empty stay as they are, and its data is merged in.</summary>
    public static NamespaceRecord Update(NamespaceRecord record, UpdateNamespaceRequest request, Limits limits)
    {
        if (request.DeleteBadBinary.Length > 0 || request.Config?.BadBinaries?.Binaries.Count > 0)
        {
            throw RefusalException.Unimplemented("bad binaries");
        }

        var before = record.Clone();
        if (request.Config is { } config)
        {
            if (config.CustomSearchAttributeAliases.Count > 0) throw RefusalException.Unimplemented("search attribute aliases");
            RequireNoArchival(config.HistoryArchivalState, config.VisibilityArchivalState);
            if (config.WorkflowExecutionRetentionTtl is { } retention)
            {
                record.RetentionMicros = Retention(retention, "config.workflow_execution_retention_ttl", limits);
            }
        }

        if (request.UpdateInfo is { } info)
        {
            if (info.Description.Length > 0) record.Description = info.Description;
            if (info.OwnerEmail.Length > 0) record.OwnerEmail = info.OwnerEmail;
            record.Data.MergeFrom(info.Data);
            record.Deprecated = info.State switch
            {
                NamespaceState.Unspecified => record.Deprecated,
                NamespaceState.Registered => false,
                NamespaceState.Deprecated => true,
                _ => throw RefusalException.Invalid(
                    $"update_info.state can be set to Registered or Deprecated, but not to {info.State}."),
            };
        }

        return Bounded(record, before);
    }

    /// <summary>It is renamed, so that its name is free at once. Its rows go later, a few at a time.</summary>
    public static NamespaceRecord Delete(NamespaceRecord record, long purgeAt) =>
        new(record) { Name = $"{record.Name}-deleted-{record.Id[..8]}", PurgeAt = purgeAt };

    /// <summary>
    /// Refuses only growth. A merge of two clusters' changes can pass a limit, and the namespace must then still be able to
    /// shrink and to fail over.
    /// </summary>
    public static NamespaceRecord Bounded(NamespaceRecord record, NamespaceRecord? before = null)
    {
        var (size, earlier) = (SizeOf(record), SizeOf(before ?? new()));
        if (size.Queues > earlier.Queues)
        {
            Require.Bytes(size.Queues, MostQueueConfigBytes, "The configuration of the namespace's task queues");
        }

        if (size.Others > earlier.Others)
        {
            Require.Bytes(size.Others, MostRecordBytes, "The namespace, with its description, data and search attributes,");
        }

        return record;
    }

    private static (int Queues, int Others) SizeOf(NamespaceRecord record)
    {
        var queues = new NamespaceRecord { TaskQueues = { record.TaskQueues } }.CalculateSize();
        var versions = new NamespaceRecord { FieldVersions = record.FieldVersions }.CalculateSize();
        return (queues, record.CalculateSize() - queues - versions);
    }

    private static long Retention(Duration retention, string field, Limits limits)
    {
        Require.NotNegative(retention, field);
        var (asked, least) = (Micros.Of(retention), limits.ShortestRetentionMicros);
        return asked >= least
            ? asked
            : throw RefusalException.Invalid(
                $"{field} must be at least {TimeSpan.FromMicroseconds(least)}, but is {TimeSpan.FromMicroseconds(asked)}.");
    }

    private static void RequireNoArchival(ArchivalState history, ArchivalState visibility)
    {
        if (history == ArchivalState.Enabled || visibility == ArchivalState.Enabled)
        {
            throw RefusalException.Unimplemented("archival");
        }
    }
}
