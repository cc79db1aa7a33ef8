using Sostenuto.Core.Chains;
using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Outbox;

/// <summary>How a letter ended: delivered, or refused for good.</summary>
/// <param name="Refusal">Why the target would not have it.</param>
/// <param name="Header">Of the child that the letter started.</param>
/// <param name="Outcome">The last event of a child that had already ended.</param>
internal sealed record Receipt(RefusalCode? Refusal = null, Header? Header = null, ChainOutcome? Outcome = null)
{
    public static Receipt Delivered { get; } = new();
}
