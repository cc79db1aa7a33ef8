using Sostenuto.Core.Search;
using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Namespaces;

/// <summary>A namespace as it was at one moment. An update makes a new one.</summary>
internal sealed class Namespace(NamespaceRecord record, Limits limits)
{
    private SearchSchema? _workflowSchema;
    private SearchSchema? _scheduleSchema;

    public Guid Id { get; } = Guid.Parse(record.Id);

    public string Name => record.Name;

    public long FailoverVersion => record.FailoverVersion;

    public Limits Limits => limits;

    public NamespaceRecord Record => record;

    public bool IsDeleted => record.PurgeAt != 0;

    public SearchSchema WorkflowSchema => _workflowSchema ??= SearchSchema.ForWorkflows(CustomAttributes());

    public SearchSchema ScheduleSchema => _scheduleSchema ??= SearchSchema.ForSchedules(CustomAttributes());

    public Dictionary<string, IndexedValueType> CustomAttributes() =>
        record.SearchAttributes.ToDictionary(attribute => attribute.Key, attribute => (IndexedValueType)attribute.Value);

    /// <summary>
    /// Fresh ids follow the clock, which keeps the rows of recent runs together, so a commit touches few pages.
    /// </summary>
    public StepContext Context(DateTimeOffset now) =>
        new(Name, FailoverVersion, limits, WorkflowSchema, Micros.Of(now), () => Guid.CreateVersion7(now));
}
