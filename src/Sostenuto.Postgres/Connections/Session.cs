namespace Sostenuto.Postgres.Connections;

/// <summary>A connection on loan for one call.</summary>
/// <param name="Connection">Open.</param>
/// <param name="Era">How many its pool has opened. The server has not restarted between two sessions of one era.</param>
/// <param name="Abandoned">Cancelled once the call's time is up.</param>
internal sealed record Session(NpgsqlConnection Connection, long Era, CancellationToken Abandoned)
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
