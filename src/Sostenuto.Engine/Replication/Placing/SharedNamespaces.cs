using System.IO.Hashing;
using System.Text;
using Sostenuto.Engine.Namespaces;

namespace Sostenuto.Engine.Replication.Placing;

/// <summary>The records of the global namespaces, which go with the answer to a fetch whenever they have changed.</summary>
internal sealed class SharedNamespaces(NamespaceRegistry namespaces)
{
    private volatile Snapshot? _snapshot;

    public (ulong Digest, IReadOnlyList<NamespaceRecord> Records) Current
    {
        get
        {
            if (_snapshot is not { Outdated.IsCompleted: false } snapshot) _snapshot = snapshot = Take();
            return (snapshot.Digest, snapshot.Records);
        }
    }

    /// <summary>Also returns, without an exception, when patience ends.</summary>
    public async Task WaitForChangeAsync(ulong digest, CancellationToken patience)
    {
        for (var news = namespaces.News.Next; Current.Digest == digest && !patience.IsCancellationRequested;)
        {
            await news.WaitAsync(patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            news = namespaces.News.Next;
        }
    }

    private Snapshot Take()
    {
        var outdated = namespaces.News.Next;
        var records = namespaces.All.Where(space => space is { IsGlobal: true, IsDeleted: false }).Select(space => space.Record);
        List<NamespaceRecord> shared = [.. records.Select(Placements.Shared)];
        var versions = shared.Select(r => $"{r.Id} {r.FailoverVersion} {r.Placement}");
        return new(outdated, XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(string.Join(' ', versions))), shared);
    }

    private sealed record Snapshot(Task Outdated, ulong Digest, IReadOnlyList<NamespaceRecord> Records);
}
