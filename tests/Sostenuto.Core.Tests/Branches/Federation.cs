using CsCheck;
using Sostenuto.Core.Activities;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;
using Sostenuto.Core.WorkflowTasks;
using Temporalio.Api.Command.V1;

namespace Sostenuto.Core.Tests.Branches;

/// <summary>
/// Clusters whose links fail, reorder and repeat, with callers and workers on each that believes it is active, and an operator
/// who forces failovers on any side of a partition.
/// </summary>
internal sealed class Federation
{
    private readonly PCG _random;
    private readonly bool _mayComplete;
    private readonly List<Link> _links;
    private long _now = Scenario.Epoch;
    private int _ids;

    public Federation(PCG random, int clusters, bool mayComplete, HashSet<string> situations)
    {
        (_random, _mayComplete) = (random, mayComplete);
        Replicas = [.. Enumerable.Range(1, clusters).Select(n => new Replica(n, () => _now, NewId, situations))];
        _links = [.. Replicas.SelectMany(from => Replicas.Where(to => to != from), (from, to) => new Link(from, to))];
    }

    public List<Replica> Replicas { get; }

    public List<string> AcknowledgedSignals { get; } = [];

    public List<string> AcceptedUpdates { get; } = [];

    public bool WasCancelRequested { get; private set; }

    private bool IsQuiet => !_links.Exists(link => link.Waiting.Any()) && Replicas.TrueForAll(r => r.Strays.Count == 0);

    public void Play(int moves)
    {
        for (var move = 0; move < moves; move++)
        {
            _now += Next(400) * Micros.Millisecond;
            var (replica, link) = (Pick(Replicas), Pick(_links));
            switch (Next(100))
            {
                case < 4: replica.TakeOver(); break;
                case < 8: Partition(replica, isCut: Next(3) > 0); break;
                case < 10 when !link.IsCut: link.To.Hear(link.From.Version); break;
                case < 30 when !link.IsCut: Deliver(link); break;
                case < 36: SendStrays(replica); break;
                case >= 36 when replica.IsActive: Use(replica); break;
            }
        }
    }

    /// <summary>Heals every link, and lets all that is on its way arrive.</summary>
    public void Settle()
    {
        foreach (var link in _links) link.IsCut = false;
        foreach (var link in _links) link.To.Hear(link.From.Version);
        var active = Replicas.Single(replica => replica.IsActive);
        for (var rounds = 0; rounds == 0 || !IsQuiet; rounds++)
        {
            Assert.InRange(rounds, 0, 20);
            while (_links.FindAll(link => link.Waiting.Any()) is [_, ..] busy) Deliver(Pick(busy));
            active.Wake();
            Replicas.ForEach(SendStrays);
            _now += Micros.Second;

            // So that no signal is left in the buffer, and no update waits.
            if (active.Current is { WaitingUpdates.Count: > 0, TaskDelivery.Offer: { } offer })
            {
                Accept(active, TaskOffer.Of(TaskKind.Workflow, offer, 0));
            }

            if (active.Current?.HasStartedWorkflowTask == true) Complete(active, []);
        }
    }

    private int Next(int below) => (int)_random.Next((uint)below);

    private T Pick<T>(IReadOnlyList<T> items) => items[Next(items.Count)];

    private Guid NewId() => new(++_ids, 0, 0, new byte[8]);

    private void Partition(Replica replica, bool isCut)
    {
        foreach (var link in _links.Where(link => link.From == replica || link.To == replica)) link.IsCut = isCut;
    }

    /// <summary>Mostly the next few tasks, and otherwise any one, even if it has been delivered.</summary>
    private void Deliver(Link link)
    {
        if (link.From.Log.Count == 0) return;
        List<int> tasks = Next(4) == 0 ? [Next(link.From.Log.Count)] : [.. link.Waiting.Take(1 + Next(4))];
        link.Delivered.UnionWith(tasks);
        link.To.Receive(link.From, tasks.SelectMany(task => link.From.Log[task]));
    }

    private void SendStrays(Replica holder)
    {
        var active = Replicas[(int)(holder.Version % Replica.VersionIncrement) - 1];
        var isReached = active == holder || !_links.Find(link => link.From == holder && link.To == active).IsCut;
        if (holder.Strays.Count == 0 || !isReached || !active.IsActive || active.Current is null) return;

        // The answer may be lost, and then they are sent again.
        if (active.Reapply([.. holder.Strays]) && Next(5) > 0) holder.Strays.Clear();
    }

    private void Use(Replica replica)
    {
        if (replica.Current is not { IsOpen: true } run)
        {
            if (replica.Current is null || Next(4) == 0) replica.Start();
            return;
        }

        var (id, offers) = ($"{NewId()}", replica.WorldOf(run).Backlog);
        var running = run.Activities.All.FirstOrDefault(activity => activity.Attempt is { StartedAt: > 0, Ended: false });
        var reporter = new ActivityReporter("worker", Claim: null, running?.ActivityId ?? "");
        switch (Next(100))
        {
            case < 25 when replica.TryStep(step => WorkflowSignals.Deliver(step, new() { SignalName = "poke", RequestId = id })):
                AcknowledgedSignals.Add(id);
                break;
            case < 30: replica.TryStep(step => WorkflowUpdates.Admit(step, UpdateCall(id))); break;
            case < 31: WasCancelRequested |= replica.TryStep(step => RunClosing.RequestCancel(step, new())); break;
            case < 45: replica.Wake(); break;
            case < 50: replica.TryStep(step => ActivityReports.Heartbeat(step, reporter, Text(id))); break;
            case < 54: replica.TryStep(step => ActivityReports.Complete(step, reporter, Text(id))); break;
            case < 57: replica.TryStep(step => ActivityReports.Fail(step, reporter, Error(), null, default)); break;
            case < 80 when run.HasStartedWorkflowTask: Complete(replica, Commands(id)); break;
            case >= 57 when offers.Count > 0: Accept(replica, Pick(offers)); break;
        }
    }

    private Command[] Commands(string id) => Next(10) switch
    {
        < 2 => [ScheduleActivity(id)],
        < 4 => [StartTimer(id, 1 + Next(5))],
        < 7 => [ContinueAsNewRun()],
        < 9 when _mayComplete => [CompleteWorkflow()],
        _ => [],
    };

    private static void Accept(Replica replica, TaskOffer offer) => replica.TryStep(step =>
    {
        if (offer.Kind == TaskKind.Workflow) WorkflowTaskStart.Accept(step, offer, "worker");
        else ActivityAttempts.Accept(step, offer, "worker");
    });

    private void Complete(Replica replica, Command[] commands)
    {
        var run = replica.Current;
        var sent = run.WaitingUpdates.Values.Where(u => u.Number <= run.Bookkeeping.UpdatesSent).Select(u => u.Id).ToList();
        var request = new RespondWorkflowTaskCompletedRequest
        {
            Messages = { sent.Select(Accepts), sent.Select(Responds) },
            Commands = { commands },
            StickyAttributes = Next(2) == 0
                ? null
                : new() { WorkerTaskQueue = new() { Name = Scenario.StickyQueue }, ScheduleToStartTimeout = Seconds(5) },
        };
        var claim = new TaskClaim(run.Workflow, run.Id, run.WorkflowTask.ScheduledEventId, run.WorkflowTask.Ticket);
        replica.TryStep(step => WorkflowTaskCompletion.Complete(step, claim, request));
        AcceptedUpdates.AddRange(sent.Where(id => run.Updates.Find(id)?.AcceptedEventId > 0));
    }

    private sealed record Link(Replica From, Replica To)
    {
        public bool IsCut { get; set; }

        public HashSet<int> Delivered { get; } = [];

        public IEnumerable<int> Waiting => Enumerable.Range(0, From.Log.Count).Where(task => !Delivered.Contains(task));
    }
}
