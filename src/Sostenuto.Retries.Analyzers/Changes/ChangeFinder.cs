using System.Collections.Concurrent;
using Sostenuto.Retries.Analyzers.Calls;

namespace Sostenuto.Retries.Analyzers.Changes;

/// <summary>Remembers which holders of a compilation nothing changes, so that each is searched for once.</summary>
internal sealed class ChangeFinder(TemporalSdk sdk, SourceCode source)
{
    private readonly ConcurrentDictionary<ISymbol, bool> _leftAlone = new(SymbolEqualityComparer.Default);

    public bool IsLeftAlone(ISymbol holder, CancellationToken cancellation) =>
        _leftAlone.GetOrAdd(holder, _ => new ChangeSearch(sdk, source, cancellation).IsLeftAlone(holder));
}
