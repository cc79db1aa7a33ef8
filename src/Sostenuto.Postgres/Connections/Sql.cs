namespace Sostenuto.Postgres.Connections;

/// <summary>A statement, with the values of $1, $2 and so on. Each value's type is that of its parameter.</summary>
internal sealed class Sql(string text, params object[] values)
{
    /// <summary>False for generated SQL, which is too various to keep prepared.</summary>
    public bool IsPrepared { get; init; } = true;

    public async Task<int> ExecuteAsync(Session session)
    {
        await using var command = await CommandAsync(session);
        return await command.ExecuteNonQueryAsync(session.Abandoned);
    }

    public async Task<IReadOnlyList<T>> ReadAsync<T>(Session session, Func<NpgsqlDataReader, T> read)
    {
        await using var command = await CommandAsync(session);
        await using var reader = await command.ExecuteReaderAsync(session.Abandoned);
        var rows = new List<T>();
        while (await reader.ReadAsync(session.Abandoned)) rows.Add(read(reader));

        // The commit of a statement that writes comes after its rows, and may yet fail.
        await reader.NextResultAsync(session.Abandoned);
        return rows;
    }

    public async Task<T> ReadValueAsync<T>(Session session) => (await ReadAsync(session, row => row.GetFieldValue<T>(0)))[0];

    private async ValueTask<NpgsqlCommand> CommandAsync(Session session)
    {
        var command = new NpgsqlCommand(text, session.Connection) { CommandTimeout = 0 };
        foreach (var value in values) command.Parameters.Add(new() { Value = value });

        // This is a round trip only the first time on each connection.
        if (IsPrepared) await command.PrepareAsync(session.Abandoned);
        return command;
    }
}
