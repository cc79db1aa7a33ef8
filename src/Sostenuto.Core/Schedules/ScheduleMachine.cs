using Sostenuto.Core.Calendars;
using Sostenuto.Core.Machines;
using Sostenuto.Core.Memos;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Schedules;

/// <summary>The state of one schedule.</summary>
internal sealed class ScheduleMachine : Machine
{
    private const string OnlyKey = "";

    private readonly Parts<string, Schedule> _definition;
    private readonly Parts<string, LastOutcome> _lastOutcome;
    private ScheduleTimes? _times;

    public ScheduleMachine(WorkflowKey key, Guid id)
        : base(key, id)
    {
        _definition = new(PartKind.Definition, Ledger);
        _lastOutcome = new(PartKind.LastOutcome, Ledger);
        Memo = new(PartKind.MemoField, Ledger);
        SearchAttributes = new(PartKind.SearchAttribute, Ledger);
    }

    public ScheduleRecord Record { get; } = new();

    public PayloadFields Memo { get; }

    public PayloadFields SearchAttributes { get; }

    /// <summary>With a canonical spec and every policy filled in, but without its state, which is in the record.</summary>
    public Schedule Definition
    {
        get => _definition[OnlyKey];
        set
        {
            _definition.Put(OnlyKey, value);
            _times = null;
        }
    }

    public LastOutcome LastOutcome
    {
        get => _lastOutcome.Find(OnlyKey) ?? new();
        set => _lastOutcome.Put(OnlyKey, value);
    }

    public ScheduleTimes Times => _times ??= new(Definition.Spec, $"{Key.NamespaceId}/{Key.WorkflowId}");

    public bool FollowsSpec => !Record.Paused && (!Record.Limited || Record.Remaining > 0);

    protected override IMessage Head => Record;

    protected override long Deadline => ScheduleClock.Deadline(this);

    protected override Listing Listing => new("", "", WorkflowExecutionStatus.Running, Record.CreatedAt);

    public override void Restore(PartKind kind, string key, ReadOnlySpan<byte> data)
    {
        switch (kind)
        {
            case PartKind.Definition: _definition.Restore(key, data); break;
            case PartKind.LastOutcome: _lastOutcome.Restore(key, data); break;
            case PartKind.MemoField: Memo.Restore(key, data); break;
            case PartKind.SearchAttribute: SearchAttributes.Restore(key, data); break;
            default: base.Restore(kind, key, data); break;
        }
    }
}
