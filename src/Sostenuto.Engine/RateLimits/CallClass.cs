namespace Sostenuto.Engine.RateLimits;

/// <summary>Under a limit, calls are refused in this order.</summary>
internal enum Urgency
{
    /// <summary>Adds to what the server and the workers have to do.</summary>
    NewWork,

    /// <summary>Moves accepted work along, or stops it.</summary>
    Ongoing,

    /// <summary>Reports work that a worker has done, and would otherwise do again.</summary>
    Finishing,

    /// <summary>Lets a client connect, and a worker start or stop. No rate applies.</summary>
    Control,
}

/// <summary>How a kind of call is limited. One that may wait for long takes memory, but is no load.</summary>
internal sealed record CallClass(Urgency Urgency, bool MayWait, bool OnlyReads, RateClass Rate = RateClass.General);
