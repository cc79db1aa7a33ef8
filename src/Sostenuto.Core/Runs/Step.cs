using Sostenuto.Core.Activities;
using Sostenuto.Core.Branches;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Features;
using Sostenuto.Core.Requests;
using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Search;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Runs;

/// <summary>Everything that a step may know of the world.</summary>
internal sealed record StepContext(
    string Namespace, long FailoverVersion, Limits Limits, SearchSchema SearchSchema, long Now, Func<Guid> NewId)
{
    public RetryStandard RetryStandard { get; init; } = RetryStandard.Default;

    public FeatureGate Features { get; init; } = FeatureGate.Open;

    /// <summary>How long the namespace keeps a run that has closed.</summary>
    public long RetentionMicros { get; init; }

    /// <summary>Whether other clusters may have copies of the namespace's runs.</summary>
    public bool IsGlobal => FailoverVersion > 0;
}

/// <summary>What a finished step asks to have stored, all or nothing.</summary>
internal sealed record StepOutcome(
    IReadOnlyList<HistoryEvent> Events,
    IReadOnlyList<PartChange> Parts,
    IReadOnlyList<TaskOffer> Offered,
    IReadOnlyList<TaskOffer> Withdrawn,
    long PreviousWakeAt,
    long WakeAt,
    ListingChange? Listing)
{
    /// <summary>Whether other clusters must hear of the step.</summary>
    public bool IsReplicated { get; init; }
}

/// <summary>One atomic change to a run. The rules of each feature act on it, and it gathers their events and effects.</summary>
internal sealed class Step(Run run, StepContext context)
{
    /// <summary>Temporal's task ids begin here. Tools rely only on their rising along a history.</summary>
    private const long FirstTaskId = 1 << 20;

    private readonly List<HistoryEvent> _events = [];
    private readonly List<int> _eventSizes = [];
    private readonly List<TaskOffer> _offered = [];
    private readonly List<TaskOffer> _withdrawn = [];
    private readonly long _previousWakeAt = run.Bookkeeping.WakeAt;
    private readonly RunHead? _globalHeadBefore = context.IsGlobal ? run.Head.Clone() : null;

    public Run Run => run;

    public StepContext Context => context;

    public string Namespace => context.Namespace;

    public Limits Limits => context.Limits;

    public SearchSchema SearchSchema => context.SearchSchema;

    public long Now => context.Now;

    public IReadOnlyList<HistoryEvent> Events => _events;

    /// <summary>The size of each event when it was added.</summary>
    public IReadOnlyList<int> EventSizes => _eventSizes;

    /// <summary>The tasks that this step has made available and that nobody has taken yet.</summary>
    public IReadOnlyList<TaskOffer> Offered => _offered;

    /// <summary>The activity attempts that this step has started.</summary>
    public List<TaskClaim> StartedAttempts { get; } = [];

    /// <summary>No part of the run's state, so even an input that is refused may leave some.</summary>
    public List<ActivityFact> ActivityFacts { get; } = [];

    /// <summary>The run that must begin in the same commit, if this step has closed its own run to make way for one.</summary>
    public Successor? Successor { get; set; }

    /// <summary>Whether the run was its workflow's current one when the step began.</summary>
    public bool IsOnCurrentRun { get; init; } = true;

    /// <summary>Set on a run's first step in a global namespace. A step on it must be finished before this one.</summary>
    public Run? Predecessor { get; set; }

    /// <summary>Makes it a step to other clusters even if it changes nothing, so that this copy wins over theirs.</summary>
    public bool Insists { get; set; }

    public Guid NewId() => context.NewId();

    /// <summary>Gives an event its type, time and version, but no place in history.</summary>
    public HistoryEvent Stamp(EventType type, HistoryEvent @event)
    {
        @event.EventType = type;
        @event.EventTime ??= Micros.ToTimestamp(Now);
        @event.Version = context.FailoverVersion;
        return @event;
    }

    public long Append(EventType type, HistoryEvent @event) => Append(Stamp(type, @event));

    /// <summary>Adds a stamped event to history, applies it to the state and returns its id.</summary>
    public long Append(HistoryEvent @event)
    {
        @event.EventId = run.Record.LastEventId + 1;
        @event.TaskId = FirstTaskId + @event.EventId;
        var bytesBefore = run.Record.HistoryBytes;
        RunEvents.Apply(run, @event);
        _eventSizes.Add((int)(run.Record.HistoryBytes - bytesBefore));
        _events.Add(@event);
        return @event.EventId;
    }

    public Offer Offer(TaskKind kind, string queue, Priority? priority, long scheduledEventId)
    {
        var offer = new Offer { Queue = queue, OfferedAt = Now, Number = ++run.Bookkeeping.OffersMade };
        if (priority is not null)
        {
            (offer.PriorityKey, offer.FairnessKey, offer.FairnessWeight) =
                (priority.PriorityKey, priority.FairnessKey, priority.FairnessWeight);
        }

        _offered.Add(TaskOffer.Of(kind, offer, scheduledEventId));
        return offer;
    }

    public void Withdraw(TaskKind kind, Offer? offer, long scheduledEventId)
    {
        if (offer is null) return;
        var task = TaskOffer.Of(kind, offer, scheduledEventId);
        if (!_offered.Remove(task)) _withdrawn.Add(task);
    }

    public StepOutcome Finish()
    {
        run.Bookkeeping.WakeAt = Deadlines.AfterStep(run);
        run.Bookkeeping.Steps += _events.Count > 0 ? 1 : 0;
        var parts = run.Ledger.TakeChanges();
        var opensOrCloses = _events is [{ EventId: 1 }, ..] || (_events.Count > 0 && !run.IsOpen);
        var listing = Listings.Change(opensOrCloses ? Listings.Of(run) : null, parts);
        return new(_events, parts, _offered, _withdrawn, _previousWakeAt, run.Bookkeeping.WakeAt, listing)
        {
            IsReplicated = _globalHeadBefore is { } before && AdvanceBranch(before, parts),
        };
    }

    /// <summary>A wake-up that finds nothing to do is no step to other clusters, and must not make a branch of its own.</summary>
    private bool AdvanceBranch(RunHead before, IReadOnlyList<PartChange> parts)
    {
        before.Bookkeeping.WakeAt = run.Bookkeeping.WakeAt;
        before.Bookkeeping.AwaitsTakeover = run.Bookkeeping.AwaitsTakeover;
        if (!Insists && parts.Count == 0 && before.Equals(run.Head)) return false;
        (run.Head.Branch ??= VersionHistory.Of(before)).Advance(context.FailoverVersion, run.Record.LastEventId);
        if (Predecessor is not null) run.Head.Branch.PredecessorEnd = VersionHistory.Of(Predecessor.Head).End().Clone();
        if (IsOnCurrentRun) Claims.Renew(this);
        return true;
    }
}
