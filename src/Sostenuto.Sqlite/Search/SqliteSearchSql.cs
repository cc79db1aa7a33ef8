using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage.Searching;

namespace Sostenuto.Sqlite.Search;

/// <summary>
/// SQLite's part in a search. It chooses the index, because without statistics SQLite takes a namespace for a handful of rows,
/// and would walk all of it rather than sort the few runs that have some id or value.
/// </summary>
internal sealed class SqliteSearchSql : SearchSql
{
    public override string RunIdText =>
        "lower(concat_ws('-', hex(substr(run_id, 1, 4)), hex(substr(run_id, 5, 2)), hex(substr(run_id, 7, 2)), " +
        "hex(substr(run_id, 9, 2)), hex(substr(run_id, 11))))";

    public override string Source(Has? lookup, SearchWalk walk) => (lookup, walk) switch
    {
        ({ Field.Column: ListingColumn.WorkflowId }, _) => "listings INDEXED BY listings_by_workflow_id WHERE namespace_id",
        // The plus rules out the indexes that begin with the namespace, which leaves the primary key.
        (not null, _) => "listings WHERE +namespace_id",
        (_, SearchWalk.ByClose) => "listings INDEXED BY listings_by_close WHERE namespace_id",
        (_, SearchWalk.ByStart) => "listings INDEXED BY listings_by_start WHERE namespace_id",
        _ => "listings WHERE namespace_id",
    };

    protected override string Placeholder(int number) => $"?{number}";
}
