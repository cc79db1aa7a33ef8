using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Verification;

/// <summary>A database that is only read, and that a server may be using. Reads need not share a snapshot.</summary>
internal interface IExaminedStore : IDisposable
{
    /// <summary>Finds what is wrong below the level of runs.</summary>
    Task<IReadOnlyList<string>> CheckStructureAsync();

    /// <summary>The data of every row of one of the tables <c>namespaces</c>, <c>api_keys</c> and <c>topology</c>.</summary>
    Task<IReadOnlyList<byte[]>> ReadRecordsAsync(string table);

    Task<long> CountRunsAsync();

    /// <summary>Runs, schedules and the rest, in the order of their ids.</summary>
    Task<IReadOnlyList<(WorkflowKey Workflow, Guid RunId)>> ListRunsAsync(Guid after, int limit);

    /// <summary>Null if it is gone.</summary>
    Task<StoredRun?> ReadRunAsync(WorkflowKey workflow, Guid runId);

    /// <inheritdoc cref="IStore.ReadHistoryAsync"/>
    Task<IReadOnlyList<HistoryBatch>> ReadHistoryAsync(Guid runId, long fromEventId, long toEventId, int byteBudget);

    Task<RunRows> ReadRowsAsync(WorkflowKey workflow, Guid runId, long wakeAt);

    Task<bool> HasBacklogRowAsync(WorkflowKey workflow, Guid runId, TaskOffer offer);
}

/// <summary>What other tables hold of a run. The status is zero if it is not listed.</summary>
internal sealed record RunRows(bool HasWakeup, bool IsCurrent, long ListedStatus);
