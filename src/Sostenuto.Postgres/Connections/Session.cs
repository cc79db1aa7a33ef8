namespace Sostenuto.Postgres.Connections;

/// <summary>A connection on loan for one call. <paramref name="Abandoned"/> is cancelled once the call's time is up.</summary>
internal sealed record Session(NpgsqlConnection Connection, CancellationToken Abandoned)
{
    /// <summary>Runs statements that have no parameters, without keeping them prepared.</summary>
    public Task RunScriptAsync(string sql) => new Sql(sql) { IsPrepared = false }.ExecuteAsync(this);

    public async Task<T> InTransactionAsync<T>(System.Data.IsolationLevel isolation, Func<Task<T>> work)
    {
        await using var transaction = await Connection.BeginTransactionAsync(isolation, Abandoned);
        var result = await work();
        await transaction.CommitAsync(Abandoned);
        return result;
    }
}
