namespace Sostenuto.Tests.Support;

/// <summary>The pages under docs/, for tests that hold them against the product.</summary>
internal static class DocPages
{
    public static string Text(string page) => File.ReadAllText(Path.Combine(Programs.Repository, "docs", page));

    public static IEnumerable<string[]> TableRows(string page) => Text(page).Split('\n')
        .Where(line => line.StartsWith('|'))
        .Select(line => line.Split('|', StringSplitOptions.TrimEntries)[1..^1]);
}
