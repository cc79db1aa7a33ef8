using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres.Search;

/// <summary>
/// A close is ranked by the id of its transaction, which takes no lock or counter that the nodes would share. Transactions do
/// not commit in the order of their ids, but a snapshot says exactly which of them had.
/// </summary>
internal static class CloseOrder
{
    private const string Horizon = """
        SELECT pg_snapshot_xmax(snapshot)::text::bigint - 1 + close_offset,
            ARRAY(SELECT pg_snapshot_xip(snapshot)::text::bigint + close_offset)
        FROM cluster, pg_current_snapshot() snapshot
        """;

    private const string CatchUp = """
        WITH needed AS (
            SELECT max(latest) + 1 - pg_snapshot_xmax(pg_current_snapshot())::text::bigint AS close_offset
            FROM namespaces, unnest($1) kinds (kind), LATERAL (
                SELECT closed_order AS latest FROM listings
                WHERE namespace_id = namespaces.id AND kind = kinds.kind AND closed_order IS NOT NULL
                ORDER BY closed_order DESC LIMIT 1) closes)
        UPDATE cluster SET close_offset = needed.close_offset FROM needed WHERE needed.close_offset > cluster.close_offset
        """;

    public static async Task<CloseHorizon> ReadHorizonAsync(Session session) =>
        (await new Sql(Horizon).ReadAsync(session, row => new CloseHorizon(row.GetInt64(0), row.GetFieldValue<long[]>(1))))[0];

    /// <summary>
    /// A dump may have been restored to a server that has counted fewer transactions. New closes must still rank last.
    /// </summary>
    public static Task CatchUpAsync(Session session) =>
        new Sql(CatchUp, Array.ConvertAll(Enum.GetValues<MachineKind>(), kind => (int)kind)) { IsPrepared = false }
            .ExecuteAsync(session);
}
