using System.Text.RegularExpressions;
using Sostenuto.Core.Search;

namespace Sostenuto.Web.Workflows;

/// <summary>What was typed over the list: a query, or one word, which stands for the beginning of a workflow id.</summary>
internal sealed partial class ListFilter
{
    private readonly string _conditions;
    private readonly string _order;

    public ListFilter(string text)
    {
        text = text.Trim();
        _order = Order().Match(text).Value;
        _conditions = Word().IsMatch(text) ? $"WorkflowId STARTS_WITH {SearchQuery.Quote(text)}" : text[..^_order.Length].Trim();
    }

    public string CountsByStatus => $"{_conditions} GROUP BY ExecutionStatus";

    public string Query(WorkflowExecutionStatus? status) => (_conditions, status) switch
    {
        (_, null) => $"{_conditions} {_order}".Trim(),
        ("", _) => $"ExecutionStatus = '{status}' {_order}",
        _ => $"({_conditions}) AND ExecutionStatus = '{status}' {_order}",
    };

    [GeneratedRegex(@"\bORDER\s+BY\s[^'""]*$", RegexOptions.IgnoreCase)]
    private static partial Regex Order();

    [GeneratedRegex(@"^[^\s=<>]+$")]
    private static partial Regex Word();
}
