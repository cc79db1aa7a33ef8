using Sostenuto.Core.Activities;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Children;
using Sostenuto.Core.Features;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Resets;
using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;
using Sostenuto.Core.WorkflowTasks;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Failure.V1;
using Temporalio.Api.History.V1;
using Temporalio.Api.Protocol.V1;
using Purpose = Sostenuto.Core.Tasks.TaskToken.Types.Purpose;

namespace Sostenuto.Core.Tests.Support;

/// <summary>
/// One run, driven as callers, workers and the clock would drive it. Each input is a step, after which
/// <see cref="Invariants"/> must hold, and <see cref="Writes"/> says which events it must have produced.
/// </summary>
internal sealed class Scenario(Limits limits = null)
{
    public const long Epoch = 1_800_000_000 * Micros.Second;
    public const string Queue = "queue";
    public const string StickyQueue = "sticky";

    public static readonly SearchSchema Schema =
        SearchSchema.ForWorkflows(new Dictionary<string, IndexedValueType> { ["Count"] = IndexedValueType.Int });

    private int _ids;
    private int _eventsBefore;

    public FeatureGate Features { get; init; } = FeatureGate.Open;

    public long RetentionMicros { get; init; }

    /// <summary>Of the current run.</summary>
    public StoredWorld World { get; private set; } = new(new("00000000-0000-0000-0000-0000000000bb"));

    /// <summary>The runs that continue-as-new, a retry, cron or a reset have left behind.</summary>
    public List<StoredWorld> Past { get; } = [];

    public Run Run
    {
        get => field ??= World.EmptyRun();
        private set;
    }

    public long Now { get; private set; } = Epoch;

    public long FailoverVersion { get; set; }

    public RetryStandard RetryStandard { get; set; } = RetryStandard.Default;

    /// <summary>Stands in for the retry budget: until when it holds a retry that is due, or null to let it go.</summary>
    public Func<long?> RetryBudget { get; set; } = () => null;

    /// <summary>Of all the steps that were committed.</summary>
    public List<ActivityFact> Facts { get; } = [];

    /// <summary>The workflow task that the worker was given last.</summary>
    public StartedWorkflowTask Task { get; private set; }

    /// <summary>The activity task that a worker was given last.</summary>
    public PollActivityTaskQueueResponse Activity { get; private set; }

    public CompletionReply Reply { get; private set; }

    public DescribeWorkflowExecutionResponse Description => RunDescription.Of(Run);

    /// <summary>A run whose first workflow task is in a worker's hands.</summary>
    public static Scenario InFirstTask(Action<StartWorkflowExecutionRequest> adjust = null, Limits limits = null) =>
        new Scenario(limits).Start(adjust).PollTask();

    public static ActivityReporter Holder(PollActivityTaskQueueResponse task) =>
        new("worker", TaskTokens.Read(task.TaskToken, Purpose.ActivityTask));

    public static TaskClaim Claim(StartedWorkflowTask task) => TaskTokens.Read(task.Response.TaskToken, Purpose.WorkflowTask);

    public HistoryEvent Last(EventType type) => World.History.Last(e => e.EventType == type);

    public Scenario Writes(params EventType[] events)
    {
        Assert.Equal(events, World.History.Skip(_eventsBefore).Select(e => e.EventType));
        return this;
    }

    public Scenario WritesNothing() => Writes();

    public Scenario Step(Action<Step> input)
    {
        _eventsBefore = World.History.Count;
        var before = Invariants.Fingerprint(Run);
        var step = new Step(Run, Context());
        try
        {
            input(step);
        }
        catch (RefusalException)
        {
            Assert.Equal(before, Invariants.Fingerprint(Run));
            throw;
        }

        if (step.Successor is { } successor)
        {
            return Succeed(step, successor.RunId, next => RunChains.Continue(next, step, World.History[0]));
        }

        Commit(step);
        return this;
    }

    public Scenario Reset(long finishEventId, Action<ResetWorkflowExecutionRequest> adjust = null)
    {
        var request = new ResetWorkflowExecutionRequest { WorkflowTaskFinishEventId = finishEventId };
        adjust?.Invoke(request);
        var plan = new ResetPlan(Run, World.History, request, limits ?? new());
        var ended = new Step(Run, Context());
        var wasOpen = Run.IsOpen;
        if (wasOpen) RunReset.MakeWay(ended, plan);
        return Succeed(ended, ended.NewId(), next =>
        {
            RunReset.Begin(next, plan);
            if (wasOpen && plan.ReappliesUpdates) WorkflowUpdates.HandOver(ended, next);
        });
    }

    public Scenario Update(string id) => Step(step => WorkflowUpdates.Admit(step, UpdateCall(id)));

    public UpdateStatus StatusOf(string updateId) => UpdateStatus.Of(Run, updateId);

    /// <summary>Completes the task with messages, which stand ahead of any commands.</summary>
    public Scenario Answer(Message[] messages, params Command[] commands) => Complete(new RespondWorkflowTaskCompletedRequest
    {
        Messages = { messages },
        Commands = { messages.Where(message => !UpdateMessages.IsRejection(message)).Select(Pointer), commands },
        Capabilities = new() { DiscardSpeculativeWorkflowTaskWithEvents = true },
    });

    public Scenario Settle(Receipt receipt = null, Letter letter = null) =>
        Step(step => RunLetters.Settle(step, letter ?? Run.Outbox.Due(Now, 1)[0], receipt ?? Receipt.Delivered));

    public Scenario ChildEnds(PendingChild child) =>
        Step(step => ChildReports.Ended(step, child.InitiatedEventId, Completion(child.FirstRunId)));

    public StepContext Context() =>
        new("default", FailoverVersion, limits ?? new(), Schema, Now, () => new(++_ids, 0, 0, new byte[8]))
        {
            RetryStandard = RetryStandard,
            Features = Features,
            RetentionMicros = RetentionMicros,
        };

    public Scenario Reload()
    {
        Run = World.Load();
        return this;
    }

    public Scenario Start(Action<StartWorkflowExecutionRequest> adjust = null, SignalWorkflowExecutionRequest signal = null)
    {
        var request = new StartWorkflowExecutionRequest
        {
            WorkflowId = "workflow",
            WorkflowType = new() { Name = "Flow" },
            TaskQueue = new() { Name = Queue },
            RequestId = "start",
        };
        adjust?.Invoke(request);
        RunStart.Validate(request, limits ?? new(), Schema);
        return Step(step => RunStart.Begin(step, request, signal));
    }

    /// <summary>Lets time pass, and wakes the run whenever its stored wake-up comes due.</summary>
    public Scenario Pass(double seconds)
    {
        var (until, eventsBefore) = (Now + (long)(seconds * Micros.Second), World.History.Count);
        while (World.WakeAt != 0 && World.WakeAt <= until)
        {
            Now = Math.Max(Now, World.WakeAt);
            Step(Deadlines.Wake);

            // Letters keep the wake-up due until the test settles them.
            if (Run.Outbox.Count > 0 && World.WakeAt <= Now)
            {
                if (Now == until) break;
                Now = until;
            }
        }

        (Now, _eventsBefore) = (until, eventsBefore);
        return this;
    }

    /// <summary>Lets time pass as it does while the server is down.</summary>
    public Scenario Stall(double seconds)
    {
        Now += (long)(seconds * Micros.Second);
        return this;
    }

    public Scenario Signal(string requestId = "") =>
        Step(step => WorkflowSignals.Deliver(step, new() { SignalName = "poke", RequestId = requestId, Input = Text("0") }));

    public Scenario RequestCancel() => Step(step => RunClosing.RequestCancel(step, new()));

    public Scenario Terminate() => Step(step => RunClosing.Terminate(step, new TerminateWorkflowExecutionRequest()));

    public Scenario PollTask() => Accept(World.Backlog.Single(offer => offer.Kind == TaskKind.Workflow));

    public Scenario PollActivity() => Accept(World.Backlog.First(offer => offer.Kind == TaskKind.Activity));

    public Scenario Accept(TaskOffer offer) => Step(step =>
    {
        if (offer.Kind == TaskKind.Workflow) Task = WorkflowTaskStart.Accept(step, offer, "worker") ?? Task;
        else Activity = ActivityAttempts.Accept(step, offer, "worker")?.Response ?? Activity;
    });

    public Scenario Complete(params Command[] commands) =>
        Complete(new RespondWorkflowTaskCompletedRequest { Commands = { commands } });

    public Scenario CompleteSticky() => Complete(new RespondWorkflowTaskCompletedRequest
    {
        StickyAttributes = new() { WorkerTaskQueue = new() { Name = StickyQueue }, ScheduleToStartTimeout = Seconds(5) },
    });

    public Scenario Complete(RespondWorkflowTaskCompletedRequest request, StartedWorkflowTask task = null) => Step(step =>
    {
        Reply = WorkflowTaskCompletion.Complete(step, Claim(task ?? Task), request);
        Task = Reply.NextTask ?? Task;
        foreach (var offer in Reply.EagerOffers) Activity = ActivityAttempts.Accept(step, offer, request.Identity).Response;
    });

    public Scenario FailTask(StartedWorkflowTask task = null) => Step(step => WorkflowTaskFailures.Report(
        step, Claim(task ?? Task), new() { Cause = WorkflowTaskFailedCause.WorkflowWorkerUnhandledFailure, Failure = Error() }));

    public Scenario CompleteActivity(ActivityReporter reporter = null, string result = "1") =>
        Step(step => ActivityReports.Complete(step, reporter ?? Holder(Activity), Text(result)));

    public Scenario FailActivity(Failure failure = null, ActivityReporter reporter = null) =>
        Step(step => ActivityReports.Fail(step, reporter ?? Holder(Activity), failure ?? Error(), lastHeartbeat: null, default));

    public Scenario ReportCanceled(ActivityReporter reporter = null) =>
        Step(step => ActivityReports.Cancel(step, reporter ?? Holder(Activity), details: null));

    /// <summary>Returns whether the activity is told to stop.</summary>
    public bool Heartbeat(Payloads details = null, ActivityReporter reporter = null)
    {
        var stop = false;
        Step(step => stop = ActivityReports.Heartbeat(step, reporter ?? Holder(Activity), details).CancelRequested);
        return stop;
    }

    public static RefusalException Refused(RefusalCode code, Action input)
    {
        var refusal = Assert.Throws<RefusalException>(input);
        Assert.Equal(code, refusal.Code);
        return refusal;
    }

    private void Commit(Step step)
    {
        foreach (var due in HeldRetries.Candidates(step))
        {
            if (RetryBudget() is { } until) HeldRetries.Hold(step, due, until);
        }

        Facts.AddRange(step.ActivityFacts);
        World.Commit(Run, step.Finish());
        Invariants.Check(Run, World);
    }

    private Scenario Succeed(Step ended, Guid runId, Action<Step> begin)
    {
        var world = new StoredWorld(runId);
        var next = new Step(world.EmptyRun(), Context());
        begin(next);
        Commit(ended);
        Past.Add(World);
        (World, Run, _eventsBefore) = (world, next.Run, 0);
        Commit(next);
        return this;
    }
}
