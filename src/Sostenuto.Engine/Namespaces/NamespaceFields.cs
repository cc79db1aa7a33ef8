using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Engine.Namespaces;

/// <summary>
/// Takes a namespace's configuration apart into the fields that clusters merge one by one, and puts it together again. The value
/// of a field is a record that holds nothing else. Each search attribute, each key of the data, and each limit and fairness
/// weight of a task queue is a field.
/// </summary>
internal static class NamespaceFields
{
    /// <summary>Leaves out what is no configuration: the failover, the versions and this cluster's standing.</summary>
    public static Dictionary<string, NamespaceRecord> Split(NamespaceRecord record)
    {
        // The keys are stored, and sent to other releases, so none may change.
        var fields = new Dictionary<string, NamespaceRecord>
        {
            ["description"] = new() { Description = record.Description },
            ["owner_email"] = new() { OwnerEmail = record.OwnerEmail },
            ["retention"] = new() { RetentionMicros = record.RetentionMicros },
            ["deprecated"] = new() { Deprecated = record.Deprecated },

            // The list is one field, because the union of two lists may hold clusters that do not know each other.
            ["clusters"] = new() { Placement = new() { Clusters = { record.Placement.Clusters } } },
            ["rest"] = RestOf(record),
        };
        foreach (var (key, value) in record.Data) fields[$"data/{key}"] = new() { Data = { [key] = value } };
        foreach (var (name, type) in record.SearchAttributes)
        {
            fields[$"search_attribute/{name}"] = new() { SearchAttributes = { [name] = type } };
        }

        foreach (var queue in record.TaskQueues)
        {
            foreach (var (key, setting) in Split(TaskQueueConfig.Parser.ParseFrom(queue.Config)))
            {
                // The length keeps a name that holds a slash from being taken for another queue's name and key.
                fields[$"queue/{queue.Kind}/{queue.Name.Length}/{queue.Name}/{key}"] =
                    new() { TaskQueues = { new TaskQueueRecord(queue) { Config = setting.ToByteString() } } };
            }
        }

        return fields;
    }

    public static NamespaceRecord Join(IEnumerable<KeyValuePair<string, NamespaceRecord>> fields)
    {
        var record = new NamespaceRecord();
        foreach (var (_, value) in fields.OrderBy(field => field.Key, StringComparer.Ordinal)) record.MergeFrom(value);
        var queues = record.TaskQueues.GroupBy(queue => (queue.Kind, queue.Name)).Select(Join).ToList();
        record.TaskQueues.Clear();
        record.TaskQueues.Add(queues);
        return record;
    }

    private static IEnumerable<(string Key, TaskQueueConfig Setting)> Split(TaskQueueConfig config)
    {
        if (config.QueueRateLimit is { } limit) yield return ("limit", new() { QueueRateLimit = limit });
        if (config.FairnessKeysRateLimitDefault is { } keyLimit)
        {
            yield return ("key_limit", new() { FairnessKeysRateLimitDefault = keyLimit });
        }

        foreach (var (key, weight) in config.FairnessWeightOverrides)
        {
            yield return ($"weight/{key}", new() { FairnessWeightOverrides = { [key] = weight } });
        }

        var rest = new TaskQueueConfig(config) { QueueRateLimit = null, FairnessKeysRateLimitDefault = null };
        rest.FairnessWeightOverrides.Clear();
        if (rest.CalculateSize() > 0) yield return ("rest", rest);
    }

    private static TaskQueueRecord Join(IEnumerable<TaskQueueRecord> settings)
    {
        var config = new TaskQueueConfig();
        foreach (var setting in settings) config.MergeFrom(setting.Config);
        return new(settings.First()) { Config = config.ToByteString() };
    }

    /// <summary>The id and the name, and whatever a later release has added that this one does not know.</summary>
    private static NamespaceRecord RestOf(NamespaceRecord record)
    {
        var rest = new NamespaceRecord(record)
        {
            Description = "",
            OwnerEmail = "",
            RetentionMicros = 0,
            Deprecated = false,
            FailoverVersion = 0,
            Placement = null,
            Standing = null,
            FieldVersions = null,
        };
        rest.Data.Clear();
        rest.SearchAttributes.Clear();
        rest.TaskQueues.Clear();
        return rest;
    }
}
