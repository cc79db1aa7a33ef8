namespace Sostenuto.Engine;

/// <summary>What the engine knows about the other end of a call that may wait.</summary>
/// <param name="Patience">
/// Cancelled when it is time to answer: the deadline nears, the server drains, or the caller has gone.
/// </param>
/// <param name="HungUp">Cancelled when no answer can reach the caller any more.</param>
internal readonly record struct Caller(CancellationToken Patience, CancellationToken HungUp)
{
    /// <summary>The server itself, where it would sooner try again later than wait.</summary>
    public static Caller Impatient => new(Patience: new(canceled: true), CancellationToken.None);

    /// <summary>Whether its SDK follows a run that is retried, or repeated by cron, to the next.</summary>
    public bool FollowsNextRunId { get; init; }

    /// <summary>Whether it shows history to a person, who must not see events that may never be recorded.</summary>
    public bool HidesTransientEvents { get; init; }

    /// <summary>How long after the call's arrival <see cref="Patience"/> runs out at the latest.</summary>
    public TimeSpan MayWait { get; init; }
}
