namespace Sostenuto.Retries.Analyzers.Values;

/// <summary>A list holds everything that a value can be, and null stands for "cannot tell".</summary>
internal static class Certain
{
    /// <summary>The answers for all possibilities together, or null if any has none, or if there is no possibility.</summary>
    public static List<TAnswer>? OfAll<T, TAnswer>(IEnumerable<T> possibilities, Func<T, List<TAnswer>?> answer)
    {
        List<TAnswer> all = [];
        foreach (var possibility in possibilities)
        {
            if (answer(possibility) is not { } some) return null;
            all.AddRange(some);
        }

        return all.Count > 0 ? all : null;
    }
}
