using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;
using Temporalio.Converters;

namespace Sostenuto.Tests.Faults.Checking;

/// <summary>Each test spoils sound evidence in one way. Times are whole seconds, and an event's time is its id.</summary>
public sealed class CheckerTests
{
    private readonly Dictionary<string, TimeSpan> _wakings = new() { ["open"] = Seconds(9) };
    private readonly List<Outage> _faults = [];
    private readonly List<Operation> _calls;
    private readonly List<HistoryEvent> _events =
    [
        Started("open"),
        .. WorkflowTask(scheduledId: 2),
        new()
        {
            EventType = EventType.TimerStarted,
            TimerStartedEventAttributes = new() { TimerId = "1", StartToFireTimeout = new() { Seconds = 2 } },
        },
        Signaled("a"),
        new() { EventType = EventType.TimerFired, TimerFiredEventAttributes = new() { TimerId = "1", StartedEventId = 5 } },
        .. WorkflowTask(scheduledId: 8),
        Accepted("b"),
        Completed("a", "b"),
    ];

    private readonly List<RunHistory> _runs;

    public CheckerTests()
    {
        Number(_events);
        _runs = [new("w", "run", _events)];
        _calls =
        [
            Call(OperationKind.Start, 0, 1) with { Value = "open", RunId = "run" },
            Call(OperationKind.Signal, 5, 6) with { Value = "a" },
            Call(OperationKind.Query, 7, 8) with { Entries = ["a"] },
            Call(OperationKind.Update, 9, 11) with { Value = "b", Entries = ["a", "b"] },
            Describe(at: 12, length: 12),
            Call(OperationKind.History, 14, 15) with { RunId = "run", Sighting = Sighting.Of(_events) },
        ];
    }

    [Fact]
    public Task Sound_evidence_passes() => PassesAsync();

    [Theory]
    [InlineData(nameof(OperationKind.Start))]
    [InlineData(nameof(OperationKind.Signal))]
    [InlineData(nameof(OperationKind.Update))]
    public Task A_lost_write_is_found(string kind)
    {
        _calls.Add(Call(System.Enum.Parse<OperationKind>(kind), 20, 21) with { Value = "c", RunId = "run", Entries = [] });
        return FindsAsync(Rule.ExactlyOnce, $"{kind} 'c' of w is there 0 times");
    }

    [Fact]
    public void An_unknown_write_may_be_there_or_not()
    {
        _calls.Add(_calls[1] with { Value = "c", Outcome = Outcome.Unknown });
        _calls[1] = _calls[1] with { Outcome = Outcome.Unknown };
        _calls.Add(_calls[1] with { Outcome = Outcome.Failed });
        Assert.Empty(WriteRules.ExactlyOnce(new(1, _calls, _wakings, _faults, _runs)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public Task A_doubled_write_is_found(bool isAcknowledged)
    {
        _calls[1] = _calls[1] with { Outcome = isAcknowledged ? Outcome.Acknowledged : Outcome.Unknown };
        Insert(Signaled("a"));
        return FindsAsync(Rule.ExactlyOnce, "'a' of w is there 2 times");
    }

    [Fact]
    public Task A_write_that_nobody_sent_is_found()
    {
        Insert(Signaled("c"));
        return FindsAsync(Rule.ExactlyOnce, "'c' of w is there 1 times");
    }

    [Fact]
    public Task A_refused_write_that_took_effect_is_found()
    {
        _calls[1] = _calls[1] with { Outcome = Outcome.Failed };
        return FindsAsync(Rule.ExactlyOnce, "'a' of w is there 1 times");
    }

    [Fact]
    public Task A_lost_signal_between_workflows_is_found()
    {
        Insert(new()
        {
            SignalExternalWorkflowExecutionInitiatedEventAttributes =
                new() { WorkflowExecution = new() { WorkflowId = "other" }, Input = Pack("c") },
        });
        Insert(new() { ExternalWorkflowExecutionSignaledEventAttributes = new() { InitiatedEventId = 12 } });
        return FindsAsync(Rule.ExactlyOnce, "Signal 'c' of other is there 0 times");
    }

    [Fact]
    public Task A_lost_child_is_found()
    {
        Insert(new() { StartChildWorkflowExecutionInitiatedEventAttributes = new() { WorkflowId = "child", Input = Pack("c") } });
        Insert(new() { ChildWorkflowExecutionStartedEventAttributes = new() { InitiatedEventId = 12 } });
        return FindsAsync(Rule.ExactlyOnce, "Start 'c' of child is there 0 times");
    }

    [Fact]
    public Task A_start_that_named_another_run_is_found()
    {
        _calls.Add(_calls[0] with { RunId = "other" });
        return FindsAsync(Rule.ExactlyOnce, "named a run that it did not start");
    }

    [Fact]
    public Task An_update_that_was_answered_from_another_state_is_found()
    {
        _calls[3] = _calls[3] with { Entries = ["b"] };
        return FindsAsync(Rule.ExactlyOnce, "does not follow from");
    }

    [Fact]
    public Task A_write_that_the_workflow_saw_twice_is_found()
    {
        _events[^1].WorkflowExecutionCompletedEventAttributes.Result = Pack("a b a".Split(' '));
        return FindsAsync(Rule.ExactlyOnce, "ended with [a, b, a]");
    }

    [Fact]
    public Task A_run_may_start_as_the_last_one_closes()
    {
        AddRun(startedAt: 12);
        return PassesAsync();
    }

    [Fact]
    public Task Two_open_runs_are_found()
    {
        AddRun(startedAt: 11);
        return FindsAsync(Rule.OneOpenRun, "while run run was open");
    }

    [Fact]
    public Task A_gap_is_found()
    {
        _events.RemoveAt(7);
        return FindsAsync(Rule.Gapless, "with id 9 in place 8");
    }

    [Fact]
    public Task An_event_after_the_close_is_found()
    {
        Insert(Completed());
        return FindsAsync(Rule.Gapless, "WorkflowExecutionCompleted with id 12");
    }

    [Fact]
    public Task A_history_that_the_code_would_not_write_is_found()
    {
        _events[4].TimerStartedEventAttributes.TimerId = _events[6].TimerFiredEventAttributes.TimerId = "2";
        return FindsAsync(Rule.Replays, "Nondeterminism");
    }

    [Fact]
    public Task A_query_that_misses_an_acknowledged_write_is_found()
    {
        _calls[2] = _calls[2] with { Entries = [] };
        return FindsAsync(Rule.FreshReads, "lacks 'a'");
    }

    [Fact]
    public Task A_read_may_miss_a_write_that_it_overlaps()
    {
        _calls.Add(Call(OperationKind.Query, 10, 20) with { Entries = ["a"] });
        return PassesAsync();
    }

    [Fact]
    public Task A_query_that_misses_what_an_earlier_read_showed_is_found()
    {
        _calls[3] = _calls[3] with { ReturnedAt = Seconds(30) };
        _calls.Add(Call(OperationKind.Query, 20, 21) with { Entries = ["a"] });
        return FindsAsync(Rule.FreshReads, "lacks 'b', event 11, after Describe");
    }

    [Fact]
    public Task A_describe_that_misses_an_acknowledged_write_is_found()
    {
        _calls.Add(Describe(at: 7, length: 5));
        return FindsAsync(Rule.FreshReads, "lacks 'a'");
    }

    [Fact]
    public Task A_signal_may_wait_for_the_task_in_a_workers_hands()
    {
        _calls.Add(Describe(at: 7, length: 3, hasTaskInHand: true));
        return PassesAsync();
    }

    [Fact]
    public Task A_signal_does_not_wait_for_an_earlier_task()
    {
        Insert(Signaled("c"));
        _calls.Add(Call(OperationKind.Signal, 5, 6) with { Value = "c" });
        _calls.Add(Describe(at: 7, length: 3, hasTaskInHand: true));
        return FindsAsync(Rule.FreshReads, "lacks 'c'");
    }

    [Fact]
    public Task A_read_that_goes_back_is_found()
    {
        _calls.Add(Describe(at: 20, length: 11));
        return FindsAsync(Rule.FreshReads, "is behind Describe");
    }

    [Fact]
    public Task A_read_of_a_run_that_has_been_followed_is_found()
    {
        AddRun(startedAt: 20);
        _calls.Add(Describe(at: 22, length: 12));
        return FindsAsync(Rule.FreshReads, "is behind Start");
    }

    [Fact]
    public Task A_read_that_finds_no_started_workflow_is_found()
    {
        _calls.Add(Call(OperationKind.Describe, 2, 3) with { Outcome = Outcome.Failed, Error = Operation.NotFound });
        return FindsAsync(Rule.FreshReads, "found no workflow");
    }

    [Fact]
    public Task A_read_of_a_history_that_was_later_rewritten_is_found()
    {
        _events[5].WorkflowExecutionSignaledEventAttributes.Identity = "another";
        return FindsAsync(Rule.FreshReads, "what the final history does not have");
    }

    [Fact]
    public Task A_query_of_a_write_that_did_not_last_is_found()
    {
        _calls[2] = _calls[2] with { Entries = ["a", "c"] };
        return FindsAsync(Rule.FreshReads, "what the final history does not have");
    }

    [Fact]
    public Task An_early_timer_is_found()
    {
        _events[6].EventTime -= TimeSpan.FromMicroseconds(1).ToDuration();
        return FindsAsync(Rule.Timers, "fired after");
    }

    [Fact]
    public Task An_early_timer_is_found_whatever_its_events_say()
    {
        _wakings["open"] = Seconds(1.9);
        return FindsAsync(Rule.Timers, "was seen to have fired");
    }

    [Fact]
    public Task A_lost_timer_is_found()
    {
        _events.RemoveRange(6, 6);
        return FindsAsync(Rule.Timers, "fired 0 times");
    }

    [Fact]
    public Task A_run_that_never_finishes_is_found()
    {
        _events.RemoveRange(7, 5);
        return FindsAsync(Rule.Finishes, "ends with TimerFired");
    }

    [Fact]
    public async Task A_run_of_only_errors_fails()
    {
        _runs.Clear();
        for (var i = 0; i < _calls.Count; i++) _calls[i] = _calls[i] with { Outcome = Outcome.Unknown };
        Assert.Equal(Rule.Progress, Assert.Single(await CheckAsync()).Rule);
    }

    [Fact]
    public Task A_fault_with_no_progress_before_the_next_is_found()
    {
        _faults.AddRange(new("Kill", 0, Seconds(16), Seconds(17)), new("Freeze", 0, Seconds(18), Seconds(19)));
        _calls.AddRange([.. _calls.Select(call => call with { InvokedAt = Seconds(20), ReturnedAt = Seconds(21) })]);
        return FindsAsync(Rule.Progress, "After Kill");
    }

    [Fact]
    public async Task A_node_that_does_nothing_is_found() =>
        Assert.Contains("write via node 1", Assert.Single(await CheckAsync(nodes: 2)).Detail);

    private static Operation Call(OperationKind kind, int from, int to) =>
        new(kind, "w", Node: 0) { InvokedAt = Seconds(from), ReturnedAt = Seconds(to) };

    private static Operation Describe(int at, int length, bool hasTaskInHand = false) =>
        Call(OperationKind.Describe, at, at + 1) with { RunId = "run", Sighting = new(length, length, hasTaskInHand) };

    private static Payloads Pack(object value) =>
        new() { Payloads_ = { DataConverter.Default.PayloadConverter.ToPayload(value) } };

    private static HistoryEvent Started(string value) => new()
    {
        EventType = EventType.WorkflowExecutionStarted,
        WorkflowExecutionStartedEventAttributes = new()
        {
            WorkflowType = new() { Name = nameof(Nap) },
            TaskQueue = new() { Name = "queue" },
            WorkflowTaskTimeout = new() { Seconds = 10 },
            OriginalExecutionRunId = value,
            Input = Pack(value),
        },
    };

    private static HistoryEvent[] WorkflowTask(int scheduledId) =>
    [
        new() { EventType = EventType.WorkflowTaskScheduled, WorkflowTaskScheduledEventAttributes = new() },
        new()
        {
            EventType = EventType.WorkflowTaskStarted,
            WorkflowTaskStartedEventAttributes = new() { ScheduledEventId = scheduledId },
        },
        new()
        {
            EventType = EventType.WorkflowTaskCompleted,
            WorkflowTaskCompletedEventAttributes = new() { ScheduledEventId = scheduledId, StartedEventId = scheduledId + 1 },
        },
    ];

    private static HistoryEvent Signaled(string value) => new()
    {
        EventType = EventType.WorkflowExecutionSignaled,
        WorkflowExecutionSignaledEventAttributes = new() { SignalName = "Note", Input = Pack(value) },
    };

    private static HistoryEvent Accepted(string value) => new()
    {
        EventType = EventType.WorkflowExecutionUpdateAccepted,
        WorkflowExecutionUpdateAcceptedEventAttributes = new()
        {
            ProtocolInstanceId = value,
            AcceptedRequestSequencingEventId = 8,
            AcceptedRequest = new() { Meta = new() { UpdateId = value }, Input = new() { Name = "Enter", Args = Pack(value) } },
        },
    };

    private static HistoryEvent Completed(params string[] entries) => new()
    {
        EventType = EventType.WorkflowExecutionCompleted,
        WorkflowExecutionCompletedEventAttributes = new() { Result = entries is [] ? null : Pack(entries) },
    };

    private static void Number(List<HistoryEvent> events, int startedAt = 1)
    {
        foreach (var (index, @event) in events.Index())
        {
            (@event.EventId, @event.EventTime) = (index + 1, new() { Seconds = startedAt + index });
        }
    }

    private void Insert(HistoryEvent beforeClose)
    {
        _events.Insert(_events.Count - 1, beforeClose);
        Number(_events);
    }

    private void AddRun(int startedAt)
    {
        List<HistoryEvent> events = [Started("again"), Completed()];
        Number(events, startedAt);
        _runs.Add(new("w", "second", events));
        _calls.Add(Call(OperationKind.Start, startedAt, 21) with { Value = "again", RunId = "second" });
    }

    private Task<List<Violation>> CheckAsync(int nodes = 1) =>
        Checker.CheckAsync(new(nodes, _calls, _wakings, _faults, _runs), [WorkflowDefinition.Create<Nap>()]);

    private async Task PassesAsync() => Assert.Empty(await CheckAsync());

    private async Task FindsAsync(Rule rule, string detail) =>
        Assert.Contains(await CheckAsync(), violation => violation.Rule == rule && violation.Detail.Contains(detail));

    [Workflow]
    public sealed class Nap
    {
        [WorkflowRun]
        public Task RunAsync(string _) => Workflow.DelayAsync(Seconds(2));

        [WorkflowUpdate(UnfinishedPolicy = HandlerUnfinishedPolicy.Abandon)]
        public Task EnterAsync(string _) => Workflow.WaitConditionAsync(() => false);
    }
}
