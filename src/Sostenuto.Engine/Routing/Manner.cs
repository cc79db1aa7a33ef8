namespace Sostenuto.Engine.Routing;

/// <summary>How a kind of call must be treated on its way to the owner of a shard.</summary>
[Flags]
internal enum Manner
{
    Plain = 0,

    /// <summary>Its answer counts only once the store has confirmed that the node was still the owner.</summary>
    Confirmed = 1,

    /// <summary>It may be sent again when nobody knows what became of it.</summary>
    Repeatable = 2,

    /// <summary>It may wait for as long as its caller has patience.</summary>
    Waits = 4,
}
