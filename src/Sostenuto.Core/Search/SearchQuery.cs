using Sostenuto.Core.Search.Parsing;

namespace Sostenuto.Core.Search;

/// <summary>One key of an ORDER BY. In either direction, unset values come last.</summary>
internal sealed record SortKey(SearchField Field, bool Descending);

/// <summary>The text of a list or count call, parsed and checked against a namespace's attributes.</summary>
internal sealed record SearchQuery(Filter Filter, IReadOnlyList<SortKey> Order, bool GroupsByStatus)
{
    public bool HasOrder => Order.Count > 0;

    /// <summary>The conditions that every match meets, from which a store chooses where to look.</summary>
    public IReadOnlyList<Filter> Required => Filter is AllOf all ? all.Parts : [Filter];

    /// <summary>Whether a store can pass over the closed runs, which are nearly all that it has.</summary>
    public bool MatchesOnlyOpenRuns => Required.Any(filter => filter switch
    {
        Has { Field.Column: ListingColumn.ExecutionStatus, Equality: { } statuses } => statuses.All(IsOpen),
        _ => filter is Lacks { Sought.Field.Column: ListingColumn.CloseTime },
    });

    public bool MatchesOnlyClosedRuns => Required.Any(filter => filter switch
    {
        Has { Field.Column: ListingColumn.ExecutionStatus, Equality: { } statuses } => !statuses.Any(IsOpen),
        _ => filter is Has { Field.Column: ListingColumn.CloseTime },
    });

    /// <summary>Empty text matches every run. A refusal names the place and the cause.</summary>
    public static SearchQuery Parse(string text, SearchSchema schema) =>
        new QueryBinder(schema).Bind(Grammar.Parse(Lexer.Split(text)));

    public SearchQuery AmongOpenRuns() =>
        this with { Filter = AllOf.Of([.. Required, new Lacks(new(SearchField.Of(ListingColumn.CloseTime), []))]) };

    /// <summary>The literal that stands for exactly this string in a query.</summary>
    public static string Quote(string value) => $"'{value.Replace(@"\", @"\\").Replace("'", "''")}'";

    private static bool IsOpen(object status) =>
        status is (long)WorkflowExecutionStatus.Running or (long)WorkflowExecutionStatus.Paused;
}
