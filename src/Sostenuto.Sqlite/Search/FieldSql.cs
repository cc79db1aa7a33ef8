using System.Diagnostics;
using Sostenuto.Core.Search;

namespace Sostenuto.Sqlite.Search;

/// <summary>Where the values of a field are, for a statement that reads <c>listings</c>.</summary>
internal static class FieldSql
{
    // A run id is stored as bytes, but it is a Keyword to a query.
    private const string RunIdText =
        "lower(concat_ws('-', hex(substr(run_id, 1, 4)), hex(substr(run_id, 5, 2)), hex(substr(run_id, 7, 2)), " +
        "hex(substr(run_id, 9, 2)), hex(substr(run_id, 11))))";

    /// <summary>The expression for a field that has one value at most.</summary>
    public static string Value(SearchField field, SqlParameters parameters) =>
        field.Column is { } column ? Column(column) : $"(SELECT value {RowsOfRun(field, parameters)})";

    public static string RowsOfRun(SearchField attribute, SqlParameters parameters) =>
        Rows("run_id = listings.run_id", attribute, parameters);

    public static string Rows(string owner, SearchField attribute, SqlParameters parameters) =>
        $"FROM listing_values WHERE {owner} AND name = {parameters.Add(attribute.Name)} AND type = {(int)attribute.Type}";

    public static bool IsAlwaysSet(SearchField field) => field.Column
        is ListingColumn.WorkflowId or ListingColumn.RunId or ListingColumn.StartTime or ListingColumn.ExecutionStatus;

    public static string Column(ListingColumn column) => column switch
    {
        ListingColumn.WorkflowId => "workflow_id",
        ListingColumn.RunId => RunIdText,
        ListingColumn.WorkflowType => "workflow_type",
        ListingColumn.TaskQueue => "task_queue",
        ListingColumn.ExecutionStatus => "status",
        ListingColumn.StartTime => "started_at",
        ListingColumn.ExecutionTime => "execution_at",
        ListingColumn.CloseTime => "closed_at",
        ListingColumn.ExecutionDuration => "duration",
        ListingColumn.HistoryLength => "history_length",
        ListingColumn.HistorySizeBytes => "history_bytes",
        ListingColumn.StateTransitionCount => "state_transitions",
        ListingColumn.ParentWorkflowId => "parent_workflow_id",
        ListingColumn.ParentRunId => "parent_run_id",
        ListingColumn.RootWorkflowId => "root_workflow_id",
        ListingColumn.RootRunId => "root_run_id",
        _ => throw new UnreachableException(),
    };
}
