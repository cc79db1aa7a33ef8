using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Search;

/// <summary>
/// Turns bounds on the start or close time into bounds on the order of closes, so that a page of last month's runs need not
/// walk past this month's. Most runs are near their time in that order, and an index has the distances of the others.
/// <c>Stragglers</c> is the source of the few runs that may match although they come after the range.
/// </summary>
internal sealed record ClosedRange(long Earliest, long Latest, string? Stragglers)
{
    /// <summary>So many of the furthest runs are looked at one by one, and do not widen the range.</summary>
    public const int MostStragglers = 5_000;

    private static readonly Distance[] Distances =
    [
        new(ListingColumn.StartTime, "listings_far_from_start", "closed_order - started_at", NearMicros: 5_000_000),
        new(ListingColumn.CloseTime, "listings_far_from_close", "closed_order - closed_at", NearMicros: 1_000_000),
    ];

    public static ClosedRange Of(Connection db, SearchScope scope)
    {
        var range = new ClosedRange(long.MinValue, long.MaxValue, Stragglers: null);
        foreach (var distance in Distances)
        {
            var tests = scope.Query.Required.OfType<Has>().Where(has => has.Field.Column == distance.From)
                .SelectMany(has => has.Tests).Where(test => test is { Relation: not Relation.NotIn, Operands: [_, ..] }).ToList();
            if (tests.Count == 0) continue;

            var (least, usual) = distance.Read(db, scope);
            foreach (var (relation, times) in tests)
            {
                var (earliest, latest) = (Sum(times.Cast<long>().Min(), least), Sum(times.Cast<long>().Max(), usual));
                if (relation is not (Relation.Less or Relation.LessOrEqual) && earliest > range.Earliest)
                {
                    range = range with { Earliest = earliest };
                }

                if (relation is not (Relation.Greater or Relation.GreaterOrEqual) && latest < range.Latest)
                {
                    range = range with { Latest = latest, Stragglers = distance.Beyond(usual) };
                }
            }
        }

        return range;
    }

    private static long Sum(long time, long distance) => long.CreateSaturating((Int128)time + distance);

    /// <summary>The expression and its bound are those of the index, or SQLite refuses the statement.</summary>
    private sealed record Distance(ListingColumn From, string Index, string Expression, long NearMicros)
    {
        private string Far => $"listings INDEXED BY {Index} WHERE {Expression} NOT BETWEEN 0 AND {NearMicros}";

        public string Beyond(long micros) => $"{Far} AND {Expression} > {micros} AND namespace_id";

        /// <summary>The least distance of any run, and the greatest of any but the stragglers.</summary>
        public (long Least, long Usual) Read(Connection db, SearchScope scope)
        {
            var far = $"SELECT {Expression} FROM {Far} AND namespace_id = ?1 AND kind = {(int)scope.Kind}";
            var (least, usual) = db.ReadOnce(
                $"SELECT ({far} ORDER BY 1 LIMIT 1), ({far} ORDER BY 1 DESC LIMIT 1 OFFSET {MostStragglers})",
                [scope.NamespaceId],
                row => (row.Number(0), row.Number(1)))[0];
            return (Math.Min(least, 0), Math.Max(usual, NearMicros));
        }
    }
}
