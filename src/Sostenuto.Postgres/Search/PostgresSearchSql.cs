using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage.Searching;
using Sostenuto.Postgres.Format;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Postgres.Search;

/// <summary>PostgreSQL's part in a search. It has statistics, so the choice of an index is left to it.</summary>
internal sealed class PostgresSearchSql : SearchSql
{
    public override string RunIdText => "convert_to(run_id::text, 'UTF8')";

    public override string Name(string attribute) => Add(StoredText.Key(attribute));

    public override string Operand(SearchField field, object value) =>
        Add(field.Column is null || value is string ? SortableBytes.Of(value) : value);

    public override string Source(Has? lookup, SearchWalk walk) => "listings WHERE namespace_id";

    // Otherwise all of each part would be read and sorted.
    public override string UnionPart(string select, string orderAndLimit) => $"({select} {orderAndLimit})";

    public override string? IndexedPrefix(SearchField field, string value) =>
        field.Column is null or ListingColumn.WorkflowId ? StoredText.Prefix(value) : null;

    public override string? DecidingPrefix(SearchField field, string value, IEnumerable<object> operands) =>
        field.Column is null or ListingColumn.WorkflowId or ListingColumn.WorkflowType
        && operands.All(operand => SortableBytes.Of(operand).Length < StoredText.PrefixBytes)
            ? StoredText.Prefix(value)
            : null;

    public override ValueTest Exact(SearchField field, ValueTest test) =>
        field.Type is IndexedValueType.Int or IndexedValueType.Bool ? WholeNumbers.Restate(test) : test;

    protected override string Placeholder(int number) => $"${number}";
}
