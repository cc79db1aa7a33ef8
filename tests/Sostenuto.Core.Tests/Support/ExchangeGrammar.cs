using Temporalio.Api.History.V1;

namespace Sostenuto.Core.Tests.Support;

/// <summary>The order of the events of children, of requests to other workflows, and of updates. Each is answered once.</summary>
internal sealed class ExchangeGrammar
{
    private readonly Dictionary<long, long> _childStarts = [];
    private readonly HashSet<long> _requests = [];
    private readonly HashSet<string> _admitted = [];
    private readonly Dictionary<string, long> _accepted = [];
    private readonly HashSet<string> _completed = [];

    public void Check(HistoryEvent e)
    {
        switch (e)
        {
            case { EventType: StartChildWorkflowExecutionInitiated }:
                _childStarts.Add(e.EventId, 0);
                break;
            case { ChildWorkflowExecutionStartedEventAttributes: { } a }:
                Assert.Equal(0, _childStarts[a.InitiatedEventId]);
                _childStarts[a.InitiatedEventId] = e.EventId;
                break;
            case { StartChildWorkflowExecutionFailedEventAttributes: { } a }:
                Assert.True(_childStarts.Remove(a.InitiatedEventId, out var started) && started == 0);
                break;
            case { ChildWorkflowExecutionCompletedEventAttributes: { } a }:
                EndChild(a.InitiatedEventId, a.StartedEventId);
                break;
            case { ChildWorkflowExecutionTerminatedEventAttributes: { } a }:
                EndChild(a.InitiatedEventId, a.StartedEventId);
                break;
            case { EventType: SignalExternalWorkflowExecutionInitiated or RequestCancelExternalWorkflowExecutionInitiated }:
                _requests.Add(e.EventId);
                break;
            case { WorkflowExecutionUpdateAdmittedEventAttributes.Request.Meta.UpdateId: { } id }:
                Assert.True(_admitted.Add(id) && !_accepted.ContainsKey(id));
                break;
            case { WorkflowExecutionUpdateAcceptedEventAttributes: { } a }:
                // Replay finds the request in exactly one place.
                Assert.Equal(_admitted.Contains(a.ProtocolInstanceId), a.AcceptedRequest is null);
                _accepted.Add(a.ProtocolInstanceId, e.EventId);
                break;
            case { WorkflowExecutionUpdateCompletedEventAttributes: { } a }:
                Assert.Equal(_accepted[a.Meta.UpdateId], a.AcceptedEventId);
                Assert.True(_completed.Add(a.Meta.UpdateId));
                break;
        }

        var answers = e.ExternalWorkflowExecutionSignaledEventAttributes?.InitiatedEventId
            ?? e.SignalExternalWorkflowExecutionFailedEventAttributes?.InitiatedEventId
            ?? e.ExternalWorkflowExecutionCancelRequestedEventAttributes?.InitiatedEventId
            ?? e.RequestCancelExternalWorkflowExecutionFailedEventAttributes?.InitiatedEventId;
        if (answers is { } initiated) Assert.True(_requests.Remove(initiated));
    }

    private void EndChild(long initiated, long started) =>
        Assert.True(_childStarts.Remove(initiated, out var recorded) && recorded == started && started != 0);
}
