using Sostenuto.Core.Features;
using Sostenuto.Core.Search;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Features;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Settings;
using Temporalio.Api.ErrorDetails.V1;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Engine.Namespaces;

/// <summary>A namespace as it was at one moment. An update makes a new one.</summary>
internal sealed class Namespace(NamespaceRecord record, LiveSettings settings, Topology topology, FeatureDirectory features)
{
    private readonly ScopedSettings _settings = new(settings, new(record.Name));
    private readonly Dictionary<(TaskKind Kind, string Name), ByteString> _queueConfigs =
        record.TaskQueues.ToDictionary(queue => ((TaskKind)queue.Kind, queue.Name), queue => queue.Config);

    private SearchSchema? _workflowSchema;
    private SearchSchema? _scheduleSchema;

    public Guid Id { get; } = Guid.Parse(record.Id);

    public string Name => record.Name;

    public long FailoverVersion => record.FailoverVersion;

    /// <summary>These are live, unlike the rest.</summary>
    public EngineSettings Settings => _settings.Current;

    public Limits Limits => Settings.Limits;

    /// <summary>Refuses what an older node, or an older cluster of this namespace, cannot handle.</summary>
    public FeatureGate Features => field ??= features.GateFor(IsGlobal ? Clusters : []);

    public NamespaceRecord Record => record;

    public bool IsDeleted => record.PurgeAt != 0;

    public bool IsGlobal => record.Placement is not null;

    public string ActiveCluster => record.Placement?.ActiveCluster ?? topology.Name;

    public IReadOnlyList<string> Clusters => IsGlobal ? field ??= Placements.Members(record) : [topology.Name];

    /// <summary>Whether its runs may take steps in this cluster.</summary>
    public bool IsActive => !IsGlobal || (ActiveCluster == topology.Name && !IsHandingOver);

    /// <summary>Whether a graceful failover holds its writes back.</summary>
    public bool IsHandingOver => record.Standing?.HandoverUntil > 0;

    /// <summary>Whether this cluster and any other have its runs.</summary>
    public bool IsReplicated => IsGlobal && !IsDeleted && Clusters.Count > 1 && Clusters.Contains(topology.Name);

    public SearchSchema WorkflowSchema => _workflowSchema ??= SearchSchema.ForWorkflows(CustomAttributes());

    public SearchSchema ScheduleSchema => _scheduleSchema ??= SearchSchema.ForSchedules(CustomAttributes());

    public bool IsSharedWith(string cluster) => IsReplicated && Clusters.Contains(cluster);

    public void RequireActive()
    {
        if (!IsActive) throw NotActive();
    }

    public RefusalException NotActive() => new(
        RefusalCode.FailedPrecondition,
        $"Namespace {Name} is active in cluster {ActiveCluster}, and not in this one, {topology.Name}.",
        new NamespaceNotActiveFailure { Namespace = Name, CurrentCluster = topology.Name, ActiveCluster = ActiveCluster });

    public Dictionary<string, IndexedValueType> CustomAttributes() =>
        record.SearchAttributes.ToDictionary(attribute => attribute.Key, attribute => (IndexedValueType)attribute.Value);

    public TaskQueueConfig? QueueConfig(TaskKind kind, string name) =>
        _queueConfigs.TryGetValue((kind, name), out var config) ? TaskQueueConfig.Parser.ParseFrom(config) : null;

    /// <summary>
    /// Fresh ids follow the clock, which keeps the rows of recent runs together, so a commit touches few pages.
    /// </summary>
    public StepContext Context(DateTimeOffset now) =>
        new(Name, FailoverVersion, Limits, WorkflowSchema, Micros.Of(now), () => FreshIds.At(now))
        {
            RetryStandard = Settings.RetryStandard,
            Features = Features,
            RetentionMicros = record.RetentionMicros,
        };
}
