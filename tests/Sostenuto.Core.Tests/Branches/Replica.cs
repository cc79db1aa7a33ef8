using Sostenuto.Core.Branches;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Tests.Branches;

/// <summary>One cluster's copy of a workflow. It carries the core's rules out as the engine does, in memory.</summary>
internal sealed class Replica(int number, Func<long> clock, Func<Guid> newId, HashSet<string> situations)
{
    public const int VersionIncrement = 10;

    private readonly Dictionary<Guid, (StoredWorld World, Run Run)> _runs = [];
    private readonly List<Step> _steps = [];

    /// <summary>The highest failover version that it has heard of.</summary>
    public long Version { get; private set; } = 1;

    public bool IsActive => Version % VersionIncrement == number;

    public Run Current { get; private set; }

    public IEnumerable<Run> Runs => _runs.Values.Select(entry => entry.Run);

    /// <summary>What each of its commits has sent.</summary>
    public List<RunImage[]> Log { get; } = [];

    public List<Stray> Strays { get; } = [];

    public StoredWorld WorldOf(Run run) => _runs[run.Id].World;

    public void Hear(long version) => Version = Math.Max(Version, version);

    public void TakeOver() => Hear(Enumerable.Range(1, VersionIncrement).Select(n => Version + n).First(IsOwn));

    /// <summary>The current run and those before it, latest first.</summary>
    public IEnumerable<Run> Line()
    {
        for (var run = Current; run is not null; run = Claims.Predecessor(run.Head) is { } id ? _runs[id].Run : null)
        {
            yield return run;
        }
    }

    public void Start()
    {
        RunStart.Begin(BeginNewRun(), new Temporalio.Api.WorkflowService.V1.StartWorkflowExecutionRequest
        {
            WorkflowId = "workflow",
            WorkflowType = new() { Name = "Flow" },
            TaskQueue = new() { Name = Scenario.Queue },
        });
        Commit();
    }

    /// <summary>Returns whether the input was acknowledged.</summary>
    public bool TryStep(Action<Step> input)
    {
        try
        {
            input(Begin(Current));
        }
        catch (RefusalException)
        {
            _steps.Clear();
            return false;
        }

        Commit();
        return true;
    }

    public void Wake()
    {
        foreach (var run in Runs.Where(run => WorldOf(run).WakeAt is > 0 and var at && at <= clock()).ToList())
        {
            if (Takeover.IsOutranked(run, Current))
            {
                situations.Add(run.Record.FirstRunId == Current.Record.FirstRunId ? "successor outranked" : "start outranked");
                Strays.AddRange(Salvage.From(run, WorldOf(run).History));
            }

            var step = Begin(run);
            Takeover.Settle(step, Current);
            Deadlines.Wake(step);
            Commit();
        }
    }

    public void Receive(Replica source, IEnumerable<RunImage> images)
    {
        Hear(source.Version);
        var merge = new Merge(Current);
        Answer(merge.Plan(images.Select(image => image.Clone())), source);
        Strays.AddRange(merge.Strays);
        foreach (var run in merge.MerelyAbandoned) WorldOf(run).Commit(run, Mirror.Abandon(run));
        foreach (var arrival in merge.Arrivals)
        {
            if (arrival.Stored is null) Add(arrival.RunId);
            var (world, run) = _runs[arrival.RunId];
            var (wasClosed, version) = (run.Record.ClosedAt > 0, VersionHistory.Of(run.Head).End().Version);
            world.Commit(run, Mirror.Apply(run, arrival, merge, isLate: IsActive), arrival);
            Invariants.Check(run, world);
            situations.Add(arrival.ReplacesFrom > 0 ? "branch replaced" : arrival.Image.IsWhole ? "gap filled" : "step applied");
            if (run.Head.Branch.End().Version < version) situations.Add("predecessor restored");
            if (wasClosed && run.IsOpen) situations.Add("run reopened");
        }

        if (merge.Winner is { } winner) Current = _runs[winner].Run;
    }

    /// <summary>Returns whether the strays may be forgotten.</summary>
    public bool Reapply(IReadOnlyList<Stray> strays)
    {
        var (current, reapplication) = (Current, new Reapplication(Current, strays));
        Answer(reapplication.Plan(new()), source: null);
        Assert.Equal(0, reapplication.Undeliverable);
        reapplication.Apply(() => Begin(current), () => BeginNewRun());
        situations.Add(_steps.Count switch { 0 => "stray ignored", 1 => "stray reapplied", _ => "winner reset" });
        Commit();
        return !reapplication.MustRepeat;
    }

    private bool IsOwn(long version) => version % VersionIncrement == number;

    private void Answer(IEnumerable<Need> needs, Replica source)
    {
        foreach (var need in needs)
        {
            if (need is StoredRunNeed stored) stored.Run = _runs.GetValueOrDefault(stored.RunId).Run;
            if (need is EventsNeed events) events.Found = [.. WorldOf(events.Run).History.Skip((int)events.FromEventId - 1)];
            if (need is RemoteRunNeed remote) remote.Image = source.Send(remote.RunId ?? source.Current.Id, remote.Known);
        }
    }

    private RunImage Send(Guid runId, Branch known) => _runs.TryGetValue(runId, out var entry)
        ? entry.World.Image(VersionHistory.Fork(entry.Run.Head.Branch, known).LastEventId)
        : null;

    private Run Add(Guid runId)
    {
        var world = new StoredWorld(runId);
        return (_runs[runId] = (world, world.EmptyRun())).Run;
    }

    private Step Begin(Run run)
    {
        Assert.True(IsActive);
        _steps.Add(new(run, new("default", Version, new(), Scenario.Schema, clock(), newId)) { IsOnCurrentRun = run == Current });
        return _steps[^1];
    }

    private Step BeginNewRun(Guid? runId = null)
    {
        var previous = Current;
        var step = Begin(Current = Add(runId ?? newId()));
        Claims.Succeed(step, previous);
        return step;
    }

    private void Commit()
    {
        if (_steps.Find(step => step.Successor is not null) is { } closed)
        {
            RunChains.Continue(BeginNewRun(closed.Successor.RunId), closed, WorldOf(closed.Run).History[0]);
        }

        if (Claims.NeedsRenewal(Current, _steps)) Claims.Renew(Begin(Current));
        var sent = new List<RunImage>();
        foreach (var step in _steps)
        {
            var (run, outcome) = (step.Run, step.Finish());
            WorldOf(run).Commit(run, outcome);
            Invariants.Check(run, WorldOf(run));
            if (!outcome.IsReplicated) continue;
            sent.Add(RunImages.OfStep(run, run.Head.ToByteArray(), outcome.Parts, StoredWorld.Batches(outcome.Events)));
        }

        if (sent.Count > 0) Log.Add([.. sent]);
        _steps.Clear();
    }
}
