using System.Collections.Frozen;
using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Search;

/// <summary>The attributes that one namespace can set and search by.</summary>
internal sealed class SearchSchema
{
    private const string ReservedPrefix = "Temporal";

    private static readonly string[] ReservedNames = ["NamespaceId", "Memo", "MemoEncoding", "VisibilityTaskKey"];

    private static readonly SearchField[] BuiltInFields =
    [
        .. Enum.GetValues<ListingColumn>().Select(SearchField.Of),
        new("BatcherNamespace", IndexedValueType.Keyword),
        new("BatcherUser", IndexedValueType.Keyword),
        new("BinaryChecksums", IndexedValueType.KeywordList),
        new("BuildIds", IndexedValueType.KeywordList),
        new("TemporalChangeVersion", IndexedValueType.KeywordList),
        new("TemporalExternalPayloadCount", IndexedValueType.Int),
        new("TemporalExternalPayloadSizeBytes", IndexedValueType.Int),
        new("TemporalNamespaceDivision", IndexedValueType.Keyword),
        new("TemporalPauseInfo", IndexedValueType.KeywordList),
        new("TemporalReportedProblems", IndexedValueType.KeywordList),
        new("TemporalSchedulePaused", IndexedValueType.Bool),
        new("TemporalScheduledById", IndexedValueType.Keyword),
        new("TemporalScheduledStartTime", IndexedValueType.Datetime),
        new("TemporalUsedWorkerDeploymentVersions", IndexedValueType.KeywordList),
        new("TemporalWorkerDeployment", IndexedValueType.Keyword),
        new("TemporalWorkerDeploymentVersion", IndexedValueType.Keyword),
        new("TemporalWorkflowVersioningBehavior", IndexedValueType.Keyword),
    ];

    private readonly Dictionary<string, SearchField> _fields = BuiltInFields.ToDictionary(field => field.Name);

    private SearchSchema(IReadOnlyDictionary<string, IndexedValueType> custom)
    {
        foreach (var (name, type) in custom) _fields.TryAdd(name, new(name, type));
    }

    public static IReadOnlyDictionary<string, IndexedValueType> BuiltIn { get; } =
        BuiltInFields.ToFrozenDictionary(attribute => attribute.Name, attribute => attribute.Type);

    public IEnumerable<string> Names => _fields.Keys;

    public static SearchSchema ForWorkflows(IReadOnlyDictionary<string, IndexedValueType> custom) => new(custom);

    public static SearchSchema ForSchedules(IReadOnlyDictionary<string, IndexedValueType> custom)
    {
        var schema = new SearchSchema(custom);
        // The name is not reserved, and as in Temporal a custom attribute that has it comes first.
        schema._fields.TryAdd("ScheduleId", SearchField.Of(ListingColumn.WorkflowId));
        return schema;
    }

    public static void ValidateCustomName(string name, Limits limits)
    {
        Require.Name(name, "The name of a search attribute", limits);
        if (BuiltIn.ContainsKey(name) || ReservedNames.Contains(name))
        {
            throw RefusalException.Invalid($"Search attribute {name} is reserved by system.");
        }

        if (name.StartsWith(ReservedPrefix, StringComparison.Ordinal))
        {
            throw RefusalException.Invalid(
                $"Search attribute {name} is reserved by system, as is every name that begins with {ReservedPrefix}.");
        }
    }

    public SearchField? Find(string name) => _fields.GetValueOrDefault(name);

    /// <summary>A query may add the reserved prefix to a name, or leave it off.</summary>
    public SearchField? FindForQuery(string name) => Find(name) ?? Find(
        name.StartsWith(ReservedPrefix, StringComparison.Ordinal) ? name[ReservedPrefix.Length..] : ReservedPrefix + name);
}
