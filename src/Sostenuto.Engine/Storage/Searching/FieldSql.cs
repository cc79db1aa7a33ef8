using System.Diagnostics;
using Sostenuto.Core.Search;

namespace Sostenuto.Engine.Storage.Searching;

/// <summary>Where the values of a field are, for a statement that reads <c>listings</c>.</summary>
internal static class FieldSql
{
    /// <summary>The expression for a field that has one value at most.</summary>
    public static string Value(SearchField field, SearchSql sql) =>
        field.Column is { } column ? Column(column, sql) : $"(SELECT value {RowsOfRun(field, sql)})";

    public static string RowsOfRun(SearchField attribute, SearchSql sql) =>
        Rows("run_id = listings.run_id", attribute, sql);

    public static string Rows(string owner, SearchField attribute, SearchSql sql) =>
        $"FROM listing_values WHERE {owner} AND name = {sql.Name(attribute.Name)} AND type = {(int)attribute.Type}";

    public static bool IsAlwaysSet(SearchField field) => field.Column
        is ListingColumn.WorkflowId or ListingColumn.RunId or ListingColumn.StartTime or ListingColumn.ExecutionStatus;

    public static string Column(ListingColumn column, SearchSql sql) => column switch
    {
        ListingColumn.WorkflowId => "workflow_id",
        ListingColumn.RunId => sql.RunIdText,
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
