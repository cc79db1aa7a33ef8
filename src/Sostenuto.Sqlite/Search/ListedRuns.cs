using Google.Protobuf;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;
using Sostenuto.Sqlite.Tables;

namespace Sostenuto.Sqlite.Search;

/// <summary>
/// A search together with what a list shows of each hit. That is read from the run itself, so it is stored once.
/// </summary>
internal static class ListedRuns
{
    public static ListedPage Read(Connection db, SearchScope scope, int pageSize, ByteString pageToken, int byteBudget)
    {
        var page = SearchReads.List(db, scope, pageSize, pageToken);
        var (entries, bytes) = (new List<(string, StoredRun)>(), 0L);
        foreach (var hit in page.Hits.TakeWhile(_ => bytes < byteBudget))
        {
            var run = RunTables.ReadListed(db, new(scope.NamespaceId, hit.WorkflowId, scope.Kind), hit.RunId)
                ?? throw new InvalidDataException($"Run {hit.RunId} is listed, but missing from the store.");
            entries.Add((hit.WorkflowId, run));
            bytes += run.Head.Length + run.Parts.Sum(part => part.Data.Length);
        }

        // The token of a page that was cut short is that of the same search with fewer hits.
        if (entries.Count < page.Hits.Count) page = SearchReads.List(db, scope, entries.Count, pageToken);
        return new(entries, page.NextPageToken);
    }
}
