using System.Data;
using System.Diagnostics;

namespace Sostenuto.Postgres.Connections;

/// <summary>Lends connections to calls, bounds each call in time, and throws only what <see cref="IStore"/> describes.</summary>
internal sealed class Pool : IDisposable
{
    // No server restarts in less time than this.
    private static readonly TimeSpan TrustedSilence = TimeSpan.FromMilliseconds(100);

    private readonly NpgsqlDataSource _source;
    private readonly SemaphoreSlim _free;
    private readonly TimeSpan _limit;
    private readonly Action _onConnectionLost;
    private long _lastHeardAt;
    private long _opened;

    public Pool(PostgresAddress address, PoolPlan plan, Action onConnectionLost)
    {
        _source = SessionSettings.NewSource(address, plan, onOpened: () => Interlocked.Increment(ref _opened));
        (_free, _limit, _onConnectionLost) = (new(plan.Connections), plan.Limit, onConnectionLost);
    }

    /// <summary>For work that does no harm if it is done twice. It is tried again if its connection turns out dead.</summary>
    public ValueTask<T> ReadAsync<T>(Func<Session, Task<T>> work) => new(CallAsync(work, isRepeatable: true, _limit));

    /// <summary>The work must be one transaction. It is tried again only if that is known to have been rolled back.</summary>
    public Task<T> WriteAsync<T>(Func<Session, Task<T>> work, TimeSpan? limit = null) =>
        CallAsync(work, isRepeatable: false, limit ?? _limit);

    public void Clear() => _source.Clear();

    public void Dispose() => _source.Dispose();

    private async Task<T> CallAsync<T>(Func<Session, Task<T>> work, bool isRepeatable, TimeSpan limit)
    {
        var startedAt = Stopwatch.GetTimestamp();
        if (!await _free.WaitAsync(limit)) throw Failures.Unavailable($"no connection came free in {limit.TotalSeconds} s");

        var abandon = new CancellationTokenSource();
        var call = UseConnectionAsync(work, isRepeatable, abandon.Token);
        var left = limit - Stopwatch.GetElapsedTime(startedAt);
        await ((Task)call).WaitAsync(left > TimeSpan.Zero ? left : TimeSpan.Zero)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (call.IsCompleted) return await call;

        // On a thread of its own: Npgsql sends the server a cancel request, and blocks while that goes unanswered.
        new Thread(abandon.Cancel) { IsBackground = true, Name = "Sostenuto cancel" }.Start();

        // A call that spent most of its time in the queue says nothing about the connections.
        if (left > limit / 2) _onConnectionLost();
        throw Failures.Unavailable($"it did not answer in {limit.TotalSeconds} s");
    }

    private async Task<T> UseConnectionAsync<T>(Func<Session, Task<T>> work, bool isRepeatable, CancellationToken abandoned)
    {
        try
        {
            for (var isFirst = true; ; isFirst = false)
            {
                await using var connection = await _source.OpenConnectionAsync(abandoned);
                var mayRepeat = true;
                try
                {
                    if (!isRepeatable) ThrowIfClosed(connection);
                    mayRepeat = isRepeatable;
                    var result = await StalledSessions.OutlastAsync(new(connection, Volatile.Read(ref _opened), abandoned), work);
                    Volatile.Write(ref _lastHeardAt, Stopwatch.GetTimestamp());
                    return result;
                }
                catch (NpgsqlException failure) when (!abandoned.IsCancellationRequested)
                {
                    // A server that has become a standby is left, in the hope that the address now leads to the primary.
                    var isLost = connection.State != ConnectionState.Open
                        || failure.SqlState == PostgresErrorCodes.ReadOnlySqlTransaction;
                    if (isLost) _onConnectionLost();
                    if (!(isLost && isFirst && mayRepeat)) throw;
                }
            }
        }
        catch (Exception failure) when (Failures.Translate(failure) is { } translated)
        {
            throw translated;
        }
        finally
        {
            _free.Release();
        }
    }

    // A write that is sent into a dead connection is in doubt. Listening finds a closed one, and takes no round trip.
    // The asynchronous wait would not do: its millisecond can pass before it has looked.
    private void ThrowIfClosed(NpgsqlConnection connection)
    {
        if (Stopwatch.GetElapsedTime(Volatile.Read(ref _lastHeardAt)) < TrustedSilence) return;
        while (connection.Wait(timeout: 1))
        {
            // That was a notice, such as a server sends as it stops. The end of the stream may be behind it.
        }
    }
}
