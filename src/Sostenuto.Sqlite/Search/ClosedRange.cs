using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Search;

/// <summary>
/// Turns bounds on the start or close time into bounds on the order of closes, so that a page of last month's runs need not
/// walk past this month's. Most runs are near their time in that order, and an index has the distances of the others.
/// </summary>
internal static class ClosedRange
{
    private static readonly Distance[] Distances =
    [
        new(ListingColumn.StartTime, "listings_far_from_start", "closed_order - started_at", NearMicros: 5_000_000),
        new(ListingColumn.CloseTime, "listings_far_from_close", "closed_order - closed_at", NearMicros: 1_000_000),
    ];

    /// <summary>Null if the query bounds neither time.</summary>
    public static (long Earliest, long Latest)? Of(Connection db, SearchScope scope)
    {
        (long Earliest, long Latest)? range = null;
        foreach (var distance in Distances)
        {
            var tests = scope.Query.Required.OfType<Has>().Where(has => has.Field.Column == distance.From)
                .SelectMany(has => has.Tests).Where(test => test is { Relation: not Relation.NotIn, Operands: [_, ..] }).ToList();
            if (tests.Count == 0) continue;

            var (least, most) = distance.Read(db, scope);
            var (earliest, latest) = range ?? (long.MinValue, long.MaxValue);
            foreach (var (relation, times) in tests)
            {
                if (relation is not (Relation.Less or Relation.LessOrEqual))
                {
                    earliest = Math.Max(earliest, Sum(times.Cast<long>().Min(), least));
                }

                if (relation is not (Relation.Greater or Relation.GreaterOrEqual))
                {
                    latest = Math.Min(latest, Sum(times.Cast<long>().Max(), most));
                }
            }

            range = (earliest, latest);
        }

        return range;
    }

    private static long Sum(long time, long distance) => long.CreateSaturating((Int128)time + distance);

    /// <summary>The expression and its bound are those of the index, or SQLite refuses the statement.</summary>
    private sealed record Distance(ListingColumn From, string Index, string Expression, long NearMicros)
    {
        public (long Least, long Most) Read(Connection db, SearchScope scope)
        {
            var far = $"SELECT {Expression} FROM listings INDEXED BY {Index} "
                + $"WHERE namespace_id = ?1 AND kind = {(int)scope.Kind} AND {Expression} NOT BETWEEN 0 AND {NearMicros}";
            var (least, most) = db.ReadOnce(
                $"SELECT ({far} ORDER BY 1 LIMIT 1), ({far} ORDER BY 1 DESC LIMIT 1)",
                [scope.NamespaceId],
                row => (row.Number(0), row.Number(1)))[0];
            return (Math.Min(least, 0), Math.Max(most, NearMicros));
        }
    }
}
