namespace Sostenuto.Engine.Routing;

/// <summary>How long nodes wait for each other, in real time. All follow from the interval of their heartbeats.</summary>
internal sealed record PeerTimeouts(TimeSpan Beat)
{
    /// <summary>For an answer that the caller can do without.</summary>
    public TimeSpan Ask => 2 * Beat;

    /// <summary>For the commit of a node that has claimed a poll.</summary>
    public TimeSpan Claim => 5 * Beat;

    /// <summary>
    /// For any other answer, and for an owner. It is longer than a takeover, so callers see a crash as a pause.
    /// </summary>
    public TimeSpan Call => 10 * Beat;
}
