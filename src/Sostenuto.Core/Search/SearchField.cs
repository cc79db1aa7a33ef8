namespace Sostenuto.Core.Search;

/// <summary>The attributes that come from a run's key and its <see cref="Listing"/>, named as a query names them.</summary>
internal enum ListingColumn
{
    WorkflowId,
    RunId,
    WorkflowType,
    TaskQueue,
    ExecutionStatus,
    StartTime,
    ExecutionTime,
    CloseTime,
    ExecutionDuration,
    HistoryLength,
    HistorySizeBytes,
    StateTransitionCount,
    ParentWorkflowId,
    ParentRunId,
    RootWorkflowId,
    RootRunId,
}

/// <summary>
/// What a name in a query stands for: a column, or else the values indexed under this name and type.
/// A value is a string, a double or a long. Longs also hold Bools (0 or 1), statuses, and times and durations in microseconds.
/// Strings compare by code point.
/// </summary>
internal sealed record SearchField(string Name, IndexedValueType Type, ListingColumn? Column = null)
{
    public bool HasManyValues => Type is IndexedValueType.KeywordList or IndexedValueType.Text;

    public static SearchField Of(ListingColumn column) => new(column.ToString(), TypeOf(column), column);

    private static IndexedValueType TypeOf(ListingColumn column) => column switch
    {
        ListingColumn.StartTime or ListingColumn.ExecutionTime or ListingColumn.CloseTime => IndexedValueType.Datetime,
        ListingColumn.ExecutionDuration or ListingColumn.HistoryLength => IndexedValueType.Int,
        ListingColumn.HistorySizeBytes or ListingColumn.StateTransitionCount => IndexedValueType.Int,
        _ => IndexedValueType.Keyword,
    };
}
