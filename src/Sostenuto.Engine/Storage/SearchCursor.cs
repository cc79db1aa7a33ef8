using System.IO.Hashing;
using System.Text;
using Sostenuto.Core.Search;

namespace Sostenuto.Engine.Storage;

/// <summary>The last run of a page, by its place in the order, which stays valid while runs come and go.</summary>
/// <param name="RunId">Breaks ties.</param>
/// <param name="Keys">Its values for the ORDER BY. In the default order: its place among closed runs, and its start.</param>
/// <param name="Horizon">In the default order, the runs that had closed by the first page.</param>
internal sealed record SearchCursor(Guid RunId, IReadOnlyList<object?> Keys, CloseHorizon? Horizon = null)
{
    // Far more than the transactions that a database has open at once, and far fewer than a statement's parameters.
    private const int MostGaps = 20_000;

    /// <summary>Returns null for the empty token, which asks for the first page.</summary>
    public static SearchCursor? Read(ByteString bytes, SearchScope scope)
    {
        if (bytes.IsEmpty) return null;
        // A checksum is no secret, so the shape is checked as well.
        if (Opaque.Parse(bytes, SearchToken.Parser) is { RunId.Length: 16 } token && token.Checksum == Checksum(token, scope))
        {
            List<object?> keys = [.. token.Keys.Select(Unpack)];
            var order = scope.Query.Order;
            var fits = order.Count > 0 ? keys.Count == order.Count && keys.Zip(order).All(Fits) : keys is [long or null, long];
            if (fits && token.ClosedGaps.Count <= MostGaps)
            {
                var last = token.ClosedHorizon;
                return new(new(token.RunId.Span), keys, new(last, [.. token.ClosedGaps.Select(distance => last - distance)]));
            }
        }

        throw RefusalException.Invalid("next_page_token is not from a list of this namespace in this order.");
    }

    public ByteString ToToken(SearchScope scope)
    {
        var token = new SearchToken
        {
            RunId = ByteString.CopyFrom(RunId.ToByteArray()),
            Keys = { Keys.Select(Pack) },
            ClosedHorizon = Horizon?.Last ?? 0,
            ClosedGaps = { Horizon?.Gaps.Select(gap => Horizon.Last - gap) ?? [] },
        };
        token.Checksum = Checksum(token, scope);
        return token.ToByteString();
    }

    private static bool Fits((object? Value, SortKey Key) sorted) => sorted.Value is null || sorted.Key.Field switch
    {
        { Type: IndexedValueType.Keyword, Column: not ListingColumn.ExecutionStatus } => sorted.Value is string,
        { Type: IndexedValueType.Double } => sorted.Value is double,
        _ => sorted.Value is long,
    };

    // The filter is left out: a cursor holds for any filter, and callers rebuild one with "now" in it for each page.
    private static ulong Checksum(SearchToken token, SearchScope scope)
    {
        var order = scope.Query.Order.Select(key => $"{key.Field.Name} {key.Field.Type} {key.Descending}");
        var hash = new XxHash64();
        hash.Append(new SearchToken(token) { Checksum = 0 }.ToByteArray());
        hash.Append(Encoding.UTF8.GetBytes($"{scope.NamespaceId} {scope.Kind} {string.Join(',', order)}"));
        return hash.GetCurrentHashAsUInt64();
    }

    private static SortValue Pack(object? key) => key switch
    {
        long whole => new() { Whole = whole },
        double real => new() { Real = real },
        string text => new() { Text = text },
        _ => new(),
    };

    private static object? Unpack(SortValue key) => key.ValueCase switch
    {
        SortValue.ValueOneofCase.Whole => key.Whole,
        SortValue.ValueOneofCase.Real => key.Real,
        SortValue.ValueOneofCase.Text => key.Text,
        _ => null,
    };
}
