using Sostenuto.Engine.Access;
using Sostenuto.Engine.Inspection;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Remotes;

namespace Sostenuto.Engine.Verification;

/// <summary>The ids are empty for a problem of the database as a whole.</summary>
internal sealed record Problem(string WorkflowId, string RunId, string Description);

/// <summary>Goes through a database, which a server may be changing meanwhile, and gathers its problems.</summary>
internal sealed class Verifier(IExaminedStore store)
{
    private const int RunsPerRead = 500;
    private const int MostLooks = 20;

    private static readonly (string Table, Func<byte[], IMessage?> Read)[] Records =
    [
        ("namespaces", data => Read(data, NamespaceRecord.Parser)),
        ("api_keys", data => Read(data, StoredApiKey.Parser)),
        ("topology", data => Read(data, TopologyRecord.Parser)),
    ];

    private readonly RunExaminer _examiner = new(store);
    private HashSet<string> _namespaceIds = [];

    public long Runs { get; private set; }

    public long Events { get; private set; }

    /// <summary>Runs of a live database that had changed by the end of every look, and so could not be judged.</summary>
    public long Busy { get; private set; }

    public async IAsyncEnumerable<Problem> FindProblemsAsync(Action<long, long> progress)
    {
        foreach (var fault in await store.CheckStructureAsync()) yield return new("", "", fault);
        foreach (var (table, read) in Records)
        {
            if ((await store.ReadRecordsAsync(table)).Count(data => read(data) is null) is > 0 and var count)
            {
                yield return new("", "", $"The table {table} has {Words.Count(count, "row")} that no server can read.");
            }
        }

        var (after, done, total) = (Guid.Empty, 0L, await store.CountRunsAsync());
        while (await store.ListRunsAsync(after, RunsPerRead) is [.., var last] page)
        {
            foreach (var (workflow, runId) in page)
            {
                foreach (var fault in await JudgeAsync(workflow, runId)) yield return new(workflow.WorkflowId, $"{runId}", fault);
                progress(++done, total);
            }

            after = last.RunId;
        }
    }

    private static T? Read<T>(byte[] data, MessageParser<T> parser) where T : class, IMessage<T> =>
        Opaque.Parse(ByteString.CopyFrom(data), parser);

    /// <summary>One that is not known may have been registered since they were read.</summary>
    private async Task<bool> HasNamespaceAsync(Guid id)
    {
        if (_namespaceIds.Contains($"{id}")) return true;
        var records = (await store.ReadRecordsAsync("namespaces")).Select(data => Read(data, NamespaceRecord.Parser));
        _namespaceIds = [.. records.OfType<NamespaceRecord>().Select(record => record.Id)];
        return _namespaceIds.Contains($"{id}");
    }

    /// <summary>A step may come between two reads. So a fault counts only if the run is still at the same revision.</summary>
    private async Task<List<string>> JudgeAsync(WorkflowKey workflow, Guid runId)
    {
        var stored = await store.ReadRunAsync(workflow, runId);
        for (var looks = 0; stored is not null && looks < MostLooks; looks++)
        {
            var (faults, events) = await _examiner.ExamineAsync(workflow, stored);
            if (!await HasNamespaceAsync(workflow.NamespaceId)) faults.Add($"Its namespace, {workflow.NamespaceId}, is missing.");
            var now = faults.Count == 0 ? stored : await store.ReadRunAsync(workflow, runId);
            if (now?.Revision == stored.Revision)
            {
                (Runs, Events) = (Runs + (workflow.Kind == MachineKind.Workflow ? 1 : 0), Events + events);
                return faults;
            }

            stored = now;
        }

        if (stored is not null) Busy++;
        return [];
    }
}
