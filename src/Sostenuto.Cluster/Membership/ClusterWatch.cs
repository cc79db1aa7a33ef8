using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster.Membership;

/// <summary>Sends this node's heartbeats to the database, and keeps what it reads there of the cluster.</summary>
internal sealed class ClusterWatch
{
    private static readonly TimeProvider Clock = TimeProvider.System;

    // However many calls are looking for an owner.
    private static readonly TimeSpan ShortestInterval = TimeSpan.FromMilliseconds(10);

    private readonly IClusterStore _store;
    private readonly ClusterPlan _plan;
    private readonly ILogger _logger;
    private readonly SharedWork _looks;
    private volatile ClusterView _view = ClusterView.Empty;
    private (Heartbeat? Sent, long At) _lastBeat;
    private long _lookedAt;
    private long _inTouchSince;
    private bool _isSkewed;

    public ClusterWatch(IClusterStore store, ClusterPlan plan, ILogger logger)
    {
        (_store, _plan, _logger) = (store, plan, logger);
        _looks = new(ReadAsync);
    }

    /// <summary>Raised after each look, one at a time, with the view before it.</summary>
    public event Action<ClusterView>? Looked;

    public event Action? LostTouch;

    /// <summary>The address of this node's present life.</summary>
    public string? Self { get; set; }

    public bool IsLeaving { get; set; }

    public ClusterView View => _view;

    public long NamespacesVersion { get; private set; }

    /// <summary>Whether its heartbeats are recent enough for the others to leave it its shards.</summary>
    public bool ReachesDatabase => Clock.GetElapsedTime(Volatile.Read(ref _lookedAt)) < _plan.LongestSilence;

    /// <summary>Completes with a look that begins after this call.</summary>
    public Task LookAsync() => _looks.NextAsync();

    public async Task RunAsync(CancellationToken stop)
    {
        var hadTouch = true;
        while (!stop.IsCancellationRequested)
        {
            var (look, beat) = (LookAsync(), Task.Delay(_plan.Beat, stop));
            await look.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (look.IsCompletedSuccessfully && !hadTouch)
            {
                hadTouch = true;
                _logger.BackInTouch();
            }
            else if (look.Exception?.InnerException is { } failure && !ReachesDatabase)
            {
                LostTouch?.Invoke();
                if (hadTouch) _logger.OutOfTouch(failure.Message);
                hadTouch = false;
            }

            await beat.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task ReadAsync()
    {
        if (ShortestInterval - Clock.GetElapsedTime(_lookedAt) is { Ticks: > 0 } rest) await Task.Delay(rest);
        var (began, beat) = (Clock.GetTimestamp(), Self is { } self ? new Heartbeat(self, IsLeaving) : null);
        if (beat == _lastBeat.Sent && Clock.GetElapsedTime(_lastBeat.At) < _plan.Beat / 2) beat = null;
        var record = await _store.ReadClusterAsync(beat);
        if (beat is not null) _lastBeat = (beat, began);

        // When the database has been away, all have been silent. So a node judges no silence that it may have shared.
        if (Clock.GetElapsedTime(_lookedAt) > _plan.LongestSilence / 2) _inTouchSince = Clock.GetTimestamp();
        var mayJudge = Clock.GetElapsedTime(_inTouchSince) >= _plan.LongestSilence;
        var before = _view;
        _view = ClusterView.Of(record, mayJudge ? _plan.LongestSilence : TimeSpan.MaxValue);
        NamespacesVersion = record.NamespacesVersion;
        Volatile.Write(ref _lookedAt, began);

        foreach (var member in _view.Members.Where(m => m.State != (before.Find(m.Address)?.State ?? MemberState.Gone)))
        {
            _logger.MemberChanged(member.Endpoint, member.StateName);
        }

        CheckClock(record.Time, Clock.GetElapsedTime(began));
        Looked?.Invoke(before);
    }

    private void CheckClock(DateTimeOffset databaseTime, TimeSpan uncertainty)
    {
        var skew = (Clock.GetUtcNow() - databaseTime).Duration() - uncertainty;
        var isSkewed = skew.TotalMicroseconds > ErrandDesk.ClockSkew / 2;
        if (isSkewed && !_isSkewed) _logger.ClockSkewed(skew.TotalSeconds);
        _isSkewed = isSkewed;
    }
}
