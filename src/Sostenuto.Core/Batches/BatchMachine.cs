using Sostenuto.Core.Machines;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;

namespace Sostenuto.Core.Batches;

/// <summary>The state of one batch operation.</summary>
internal sealed class BatchMachine : Machine
{
    private const string OnlyKey = "";

    private readonly Parts<string, StartBatchOperationRequest> _request;

    public BatchMachine(WorkflowKey key, Guid id)
        : base(key, id) => _request = new(PartKind.Definition, Ledger);

    public BatchRecord Record { get; } = new();

    public StartBatchOperationRequest Request
    {
        get => _request[OnlyKey];
        set => _request.Put(OnlyKey, value);
    }

    public bool IsRunning => Record.ClosedAt == 0;

    protected override IMessage Head => Record;

    protected override long Deadline =>
        !IsRunning ? Record.ClosedAt + Record.RetentionMicros : Outbox.Count == 0 ? Record.NextPageAt : 0;

    protected override Listing Listing =>
        new("", "", IsRunning ? WorkflowExecutionStatus.Running : WorkflowExecutionStatus.Completed, Record.StartedAt)
        {
            ClosedAt = Record.ClosedAt,
        };

    public override void Restore(PartKind kind, string key, ReadOnlySpan<byte> data)
    {
        if (kind == PartKind.Definition) _request.Restore(key, data);
        else base.Restore(kind, key, data);
    }
}
