using Sostenuto.Core.Activities;
using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Memos;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Timers;
using Sostenuto.Core.Updates;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Runs;

/// <summary>
/// The state of one run: a small head, and parts that are stored one by one so that a step writes only what it changed.
/// </summary>
internal sealed class Run
{
    public Run(WorkflowKey workflow, Guid id, RunHead? head = null)
    {
        Workflow = workflow;
        Id = id;
        Head = head ?? new() { Record = new(), WorkflowTaskRecord = new(), Bookkeeping = new(), WorkflowTaskDelivery = new() };
        Activities = new(Ledger);
        Timers = new(PartKind.Timer, Ledger);
        SignalRequests = new(PartKind.SignalRequest, Ledger);
        Memo = new(PartKind.MemoField, Ledger);
        SearchAttributes = new(PartKind.SearchAttribute, Ledger);
        Buffer = new(Ledger);
        Children = new(PartKind.Child, Ledger);
        ExternalRequests = new(PartKind.ExternalRequest, Ledger);
        Updates = new(PartKind.Update, Ledger);
        WaitingUpdates = new(PartKind.WaitingUpdate, Ledger);
        RejectedUpdates = new(PartKind.RejectedUpdate, Ledger);
        Outbox = new(Ledger);
    }

    public WorkflowKey Workflow { get; }

    public Guid Id { get; }

    public RunHead Head { get; set; }

    public PartLedger Ledger { get; } = new();

    public PendingActivities Activities { get; }

    public Parts<string, PendingTimer> Timers { get; }

    public Parts<string, SignalReceipt> SignalRequests { get; }

    public PayloadFields Memo { get; }

    public PayloadFields SearchAttributes { get; }

    public EventBuffer Buffer { get; }

    public Parts<long, PendingChild> Children { get; }

    public Parts<long, ExternalRequest> ExternalRequests { get; }

    public Parts<string, UpdateRecord> Updates { get; }

    public Parts<string, WaitingUpdate> WaitingUpdates { get; }

    public Parts<string, RejectedUpdate> RejectedUpdates { get; }

    public Letters Outbox { get; }

    public RunRecord Record => Head.Record;

    public RunBookkeeping Bookkeeping => Head.Bookkeeping;

    public WorkflowTaskRecord TaskRecord => Head.WorkflowTaskRecord;

    public WorkflowTaskDelivery TaskDelivery => Head.WorkflowTaskDelivery;

    public WorkflowExecutionStatus Status => (WorkflowExecutionStatus)Record.Status;

    public bool IsOpen => Status == WorkflowExecutionStatus.Running;

    /// <summary>The one workflow task that is scheduled or started, whether history shows it or not.</summary>
    public PendingWorkflowTask? WorkflowTask => TaskRecord.Pending ?? TaskDelivery.Transient;

    public bool HasStartedWorkflowTask => WorkflowTask is { StartedEventId: > 0 };

    public WorkflowExecution Execution => new() { WorkflowId = Workflow.WorkflowId, RunId = Id.ToString() };

    /// <summary>Puts a stored part back. Parts may come in any order.</summary>
    public void Restore(PartKind kind, string key, ReadOnlySpan<byte> data) => PartsOf(kind).Restore(key, data);

    /// <summary>Makes a change that another cluster has made, and that the caller stores.</summary>
    public void Overwrite(PartChange part)
    {
        PartsOf(part.Kind).Forget(part.Key);
        if (part.Data is not null) Restore(part.Kind, part.Key, part.Data);
    }

    public void RequireOpen()
    {
        if (!IsOpen) throw RefusalException.NotFound(TemporalWords.RunClosed);
    }

    private IStoredParts PartsOf(PartKind kind) => kind switch
    {
        PartKind.Activity => Activities,
        PartKind.Timer => Timers,
        PartKind.SignalRequest => SignalRequests,
        PartKind.MemoField => Memo,
        PartKind.SearchAttribute => SearchAttributes,
        PartKind.BufferedEvent => Buffer,
        PartKind.Child => Children,
        PartKind.ExternalRequest => ExternalRequests,
        PartKind.Update => Updates,
        PartKind.WaitingUpdate => WaitingUpdates,
        PartKind.RejectedUpdate => RejectedUpdates,
        PartKind.Letter => Outbox,
        _ => throw new ArgumentOutOfRangeException(nameof(kind), kind, "Unknown kind of part."),
    };
}
