using Sostenuto.Tests.Twins.Listed;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>Holds two transcripts of one script against each other, and against the list of differences.</summary>
internal static class Verdict
{
    /// <summary>
    /// Returns a line for each mismatch that is not listed, and for each listed difference that failed to show.
    /// </summary>
    public static List<string> Of(IReadOnlyList<Exchange> temporal, IReadOnlyList<Exchange> sostenuto)
    {
        var problems = new List<string>();
        var unshown = temporal.Select(exchange => exchange.Excuse).OfType<Difference>().ToHashSet();
        var seen = new HashSet<(string, string, string)>();
        var comparison = new MessageComparison();
        foreach (var (theirs, ours) in temporal.Zip(sostenuto))
        {
            if (theirs.Call != ours.Call) return [.. problems, $"The scripts part ways: {theirs.Call}, against {ours.Call}"];
            var unlisted =
                comparison.Compare(theirs.Answer, ours.Answer).Where(mismatch => !Differences.Cover(mismatch)).ToList();
            if (theirs.Excuse is not null)
            {
                if (unlisted.Count > 0) unshown.Remove(theirs.Excuse);
                continue;
            }

            // A wrong event comes back in every later history, and is reported once.
            problems.AddRange(
                from mismatch in unlisted
                where seen.Add((mismatch.Field, mismatch.Temporal, mismatch.Sostenuto)) || mismatch.Path == ""
                select $"{theirs.Call}: {mismatch}");
        }

        if (temporal.Count != sostenuto.Count)
        {
            problems.Add($"Temporal answered {temporal.Count} calls, Sostenuto {sostenuto.Count}.");
        }

        problems.AddRange(
            unshown.Select(difference => $"The servers agree, but the list says that they differ: {difference.Case}"));
        return problems;
    }
}
