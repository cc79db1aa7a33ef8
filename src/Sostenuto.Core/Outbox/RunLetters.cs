using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Outbox;

/// <summary>What a run does with the receipts for its letters.</summary>
internal static class RunLetters
{
    /// <summary>
    /// The letter goes in the step that records its receipt, so history has that once however often it was sent.
    /// </summary>
    public static void Settle(Step step, Letter letter, Receipt receipt)
    {
        if (!step.Run.Outbox.Remove(letter) || !step.Run.IsOpen) return;
        if (letter.Errand is Errand.StartChild or Errand.FindChild) ChildReports.Settle(step, letter, receipt);
        if (letter.Errand is Errand.Signal or Errand.RequestCancel) ExternalRequests.Settle(step, letter, receipt);
    }
}
