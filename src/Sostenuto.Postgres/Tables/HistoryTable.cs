using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres.Tables;

internal static class HistoryTable
{
    private static readonly string Forwards = Range("ASC");
    private static readonly string Backwards = Range("DESC");

    public static Task<IReadOnlyList<HistoryBatch>> ReadAsync(Session session, Guid runId, long from, long to, int byteBudget) =>
        new Sql(from <= to ? Forwards : Backwards, runId, Math.Min(from, to), Math.Max(from, to), byteBudget)
            .ReadAsync(session, row => new HistoryBatch(row.GetInt64(0), row.GetFieldValue<byte[]>(1)));

    // The sizes are known without reading the values, so a large batch past the budget is never loaded.
    private static string Range(string direction) => $"""
        SELECT first_event_id, events FROM (
            SELECT first_event_id, events,
                sum(octet_length(events)) OVER (ORDER BY first_event_id {direction}) - octet_length(events) AS bytes_before
            FROM history
            WHERE run_id = $1 AND first_event_id <= $3 AND first_event_id >= (
                SELECT first_event_id FROM history WHERE run_id = $1 AND first_event_id <= $2 ORDER BY 1 DESC LIMIT 1)
        ) batches
        WHERE bytes_before < $4 ORDER BY first_event_id {direction}
        """;
}
