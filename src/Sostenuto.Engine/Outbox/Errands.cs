using Sostenuto.Core.Outbox;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Outbox;

/// <summary>What a letter's errand needs of the run that sent it, copied while its turn was held.</summary>
internal sealed record Sender(Namespace Namespace, Guid RunId, WorkflowExecution Execution, ByteString Record, HistoryTail Tail);

/// <summary>Sends a letter, with its contents, to the <see cref="ErrandDesk"/> of the node that owns its target.</summary>
internal sealed class Errands(Router router, HistoryReader history)
{
    public async Task<Receipt> StopChainAsync(
        Namespace space, Letter letter, string reason, WorkflowExecution? parent = null, string identity = "")
    {
        await router.CallAsync(letter.Target, new StopChain
        {
            Target = TargetOf(space, letter),
            FirstRunId = letter.RunId,
            Terminates = letter.Errand == Errand.TerminateChain,
            Reason = reason,
            Identity = identity,
            Parent = parent?.ToByteString() ?? ByteString.Empty,
        });
        return Receipt.Delivered;
    }

    public async Task<Receipt> StartScheduledRunAsync(Namespace space, Letter letter, StartWorkflowExecutionRequest request)
    {
        var run = RunAddress.NameOf(new(space.Id, letter.Target), Guid.Parse(letter.RunId));
        await router.CallAsync(letter.Target, new StartScheduledRun { Run = run, Request = request.ToByteString() });
        return Receipt.Delivered;
    }

    public async Task<Receipt> RunAsync(Sender sender, Letter letter)
    {
        if (letter.Errand is Errand.TerminateChain or Errand.CancelChain)
        {
            return await StopChainAsync(sender.Namespace, letter, "by parent close policy", sender.Execution);
        }

        var receipt = await router.CallAsync<RunErrand, RunErrandReceipt>(letter.Target, new()
        {
            Target = TargetOf(sender.Namespace, letter),
            Letter = letter.ToByteString(),
            Sender = sender.Execution.ToByteString(),
            SenderRecord = sender.Record,
            Event = (await history.ReadEventAsync(sender.RunId, sender.Tail, letter.EventId)).ToByteString(),
        });
        return Stored.Message(receipt.ClosingEvent, HistoryEvent.Parser) is { } closing
            ? new(Outcome: new(letter.RunId, WorkflowExecution.Parser.ParseFrom(receipt.LastRun), closing))
            : new(Header: receipt.HasHeader ? Header.Parser.ParseFrom(receipt.Header) : null);
    }

    private static RunName TargetOf(Namespace space, Letter letter) =>
        RunAddress.NameOf(new(space.Id, letter.Target), runId: null);
}
