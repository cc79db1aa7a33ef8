using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage.Searching;

namespace Sostenuto.Engine.Storage;

/// <summary>A query, and the machines among which it looks.</summary>
internal sealed record SearchScope(Guid NamespaceId, MachineKind Kind, SearchQuery Query)
{
    /// <summary>A store sets this check when the query finds only candidates. The check picks the matches among them.</summary>
    public TextCheck? Check { get; init; }
}

/// <summary>A run that a search found. <see cref="ClosedAt"/> is zero while it is open.</summary>
internal sealed record SearchHit(string WorkflowId, Guid RunId, long ClosedAt);

/// <summary>The token is empty after the last page.</summary>
internal sealed record SearchPage(IReadOnlyList<SearchHit> Hits, ByteString NextPageToken);

/// <summary>A page of a search with each hit's head, memo, search attributes and definition, and no other part.</summary>
internal sealed record ListedPage(IReadOnlyList<(string WorkflowId, StoredRun Run)> Entries, ByteString NextPageToken);
