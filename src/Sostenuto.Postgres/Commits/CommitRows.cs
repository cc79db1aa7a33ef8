using Sostenuto.Core.Search;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Search;
using Sostenuto.Postgres.Tables;
using static Sostenuto.Postgres.Format.StoredText;

namespace Sostenuto.Postgres.Commits;

/// <summary>Lays steps out as the arguments of <c>commit_steps</c>, in its order.</summary>
internal sealed class CommitRows
{
    // A message to the server can be 1 GB, and a commit must end within its time. Steps that are refused are tried alone.
    private const long MostSharedBytes = 128 * 1024 * 1024;

    private static readonly int StepArrays = new CommitRows([])._arrays.Count;
    private static readonly string Call = $"SELECT commit_steps({Parameters(1, StepArrays)})";

    // Each call takes its row from the one inside it, which fixes their order. $2 to $4 are the shards, epochs and namespaces.
    private static readonly string GlobalCall = $"SELECT after_steps({Parameters(StepArrays + 3, 9)}) "
        + $"FROM ({Call} FROM before_steps($2, $3, $4, {Parameters(StepArrays + 1, 2)}) OFFSET 0) steps";

    private readonly List<object> _arrays = [];
    private readonly List<(StepWrite Step, RunWrite Run)> _writes;

    private CommitRows(IReadOnlyList<StepWrite> steps)
    {
        _writes = [.. steps.SelectMany(step => step.Runs, (step, run) => (step, run))];
        AddRuns();
        AddParts();
        Table(run => run.History).Add(batch => batch.Row.FirstEventId).Add(batch => batch.Row.Data);
        AddTasks();
        AddListings();
        AddAttributes();
    }

    public static Sql Of(IReadOnlyList<StepWrite> steps)
    {
        var rows = new CommitRows(steps);
        if (rows._writes.DistinctBy(write => write.Run.RunId).Count() < rows._writes.Count)
        {
            throw new InvalidOperationException("A commit changes a run twice.");
        }

        var isGlobal = steps.Any(step => step is not { CurrentRunId: null, ReplicationTask: null })
            || rows._writes.Exists(write => write.Run.ReplacesFrom > 0);
        if (isGlobal) rows.AddReplication(steps);
        var bytes = rows._arrays.OfType<byte[]?[]>().Sum(column => column.Sum(value => value?.LongLength ?? 0));
        return steps.Count > 1 && bytes > MostSharedBytes
            ? throw new InvalidOperationException($"Steps of {bytes} bytes are too large to share a commit.")
            : new(isGlobal ? GlobalCall : Call, [.. rows._arrays]);
    }

    private static string Parameters(int first, int count) =>
        string.Join(", ", Enumerable.Range(first, count).Select(number => $"${number}"));

    private void AddReplication(IReadOnlyList<StepWrite> steps)
    {
        new Columns<RunWrite>(_writes.Select(write => write.Run).Where(run => run.ReplacesFrom > 0), _arrays)
            .Add(run => run.RunId)
            .Add(run => run.ReplacesFrom);
        new Columns<StepWrite>(steps.Where(step => step.CurrentRunId is not null), _arrays)
            .Add(step => step.Workflow.NamespaceId)
            .Add(step => (int)step.Workflow.Kind)
            .Add(step => Key(step.Workflow.WorkflowId))
            .Add(step => step.Shard)
            .Add(step => step.CurrentRunId.GetValueOrDefault());
        new Columns<(int Shard, TaskRow Row)>(steps.SelectMany(TaskOf), _arrays)
            .Add(task => task.Shard)
            .Add(task => task.Row.Id)
            .Add(task => task.Row.CreatedAt)
            .Add(task => task.Row.Data);

        static (int, TaskRow)[] TaskOf(StepWrite step) => step.ReplicationTask is { } task ? [(step.Shard, task)] : [];
    }

    private void AddRuns() => new Columns<(StepWrite Step, RunWrite Run)>(_writes, _arrays)
        .Add(write => write.Run.RunId)
        .Add(write => write.Step.Shard)
        .Add(write => write.Step.Epoch)
        .Add(write => write.Step.Workflow.NamespaceId)
        .Add(write => (int)write.Step.Workflow.Kind)
        .Add(write => Bytes(write.Step.Workflow.WorkflowId))
        .Add(write => Key(write.Step.Workflow.WorkflowId))
        .Add(write => write.Run.Deletes ? (long?)null : write.Run.Revision)
        .Add(write => write.Run.Head)
        .Add(write => write.Run.WakeAt == write.Run.PreviousWakeAt ? 0 : write.Run.PreviousWakeAt)
        .Add(write => write.Run.WakeAt == write.Run.PreviousWakeAt ? 0 : write.Run.WakeAt);

    private void AddParts() => Table(run => run.Parts.Select(part => (Change: part, Key: Key(part.Key))))
        .Add(part => (int)part.Row.Change.Kind)
        .Add(part => part.Row.Key)
        .Add(part => IsShortened(part.Row.Key) ? Bytes(part.Row.Change.Key) : null)
        .Add(part => part.Row.Change.Data);

    private void AddTasks() =>
        Table(run => run.Withdrawn.Concat(run.Offered).Select((offer, at) => (Offer: offer, IsNew: at >= run.Withdrawn.Count)))
            .Add(task => task.Row.IsNew)
            .Add(task => (int)task.Row.Offer.Kind)
            .Add(task => Key(task.Row.Offer.Queue))
            .Add(task => task.Row.Offer.Rank.Priority)
            .Add(task => Bytes(task.Row.Offer.Rank.FairnessKey))
            .Add(task => task.Row.Offer.OfferedAt)
            .Add(task => task.Row.Offer.Number)
            .Add(task => task.Row.Offer.ScheduledEventId)
            .Add(task => task.Row.Offer.Rank.Weight)
            .Add(task => task.Row.IsNew ? Lane(_writes[task.Run].Step.Workflow, task.Row.Offer) : 0);

    private static long Lane(WorkflowKey workflow, TaskOffer offer) =>
        LaneReader.Hash(QueueKey.Of(workflow, offer), offer.Rank.Priority, offer.Rank.FairnessKey);

    private void AddListings()
    {
        Table<Listing>(run => run.Listing?.Listing is { } listing ? [listing] : [])
            .Add(listing => Bytes(listing.Row.WorkflowType))
            .Add(listing => Bytes(listing.Row.TaskQueue))
            .Add(listing => (long)listing.Row.Status)
            .Add(listing => listing.Row.StartedAt)
            .Add(listing => listing.Row.ExecutionAt)
            .Add(listing => listing.Row.ClosedAt)
            .Add(listing => listing.Row.ExecutionDuration ?? -1)
            .Add(listing => listing.Row.HistoryLength)
            .Add(listing => listing.Row.HistoryBytes)
            .Add(listing => listing.Row.StateTransitions)
            .Add(listing => Bytes(listing.Row.ParentWorkflowId))
            .Add(listing => Bytes(listing.Row.ParentRunId))
            .Add(listing => Bytes(Root(listing.Row, _writes[listing.Run]).WorkflowId))
            .Add(listing => Bytes(Root(listing.Row, _writes[listing.Run]).RunId));

        static (string WorkflowId, string RunId) Root(Listing listing, (StepWrite Step, RunWrite Run) write) =>
            listing.RootOr(write.Step.Workflow.WorkflowId, write.Run.RunId);
    }

    private void AddAttributes()
    {
        Table(run => run is { Revision: > 1, Listing: { } change } ? change.Attributes.Keys : []).Add(name => Key(name.Row));
        Table(Values)
            .Add(value => Key(value.Row.Name))
            .Add(value => value.Row.Place)
            .Add(value => value.Row.Type)
            .Add(value => SortableBytes.Of(value.Row.Value));

        static IEnumerable<(string Name, int Place, int Type, object Value)> Values(RunWrite run)
        {
            foreach (var (name, payload) in run.Listing?.Attributes.AsEnumerable() ?? [])
            {
                if (payload is null || IndexedAttribute.Read(payload) is not { } attribute) continue;
                foreach (var (place, value) in attribute.Values.Index()) yield return (name, place, (int)attribute.Type, value);
            }
        }
    }

    /// <summary>Begins a table with its first column: the place of each row's run, which SQL counts from one.</summary>
    private Columns<(int Run, T Row)> Table<T>(Func<RunWrite, IEnumerable<T>> rowsOf) =>
        new Columns<(int Run, T Row)>(_writes.SelectMany((write, run) => rowsOf(write.Run).Select(row => (run, row))), _arrays)
            .Add(row => row.Run + 1);
}
