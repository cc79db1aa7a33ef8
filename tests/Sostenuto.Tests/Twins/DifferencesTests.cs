using System.Text.RegularExpressions;
using Sostenuto.Tests.Twins.Listed;

namespace Sostenuto.Tests.Twins;

public sealed class DifferencesTests
{
    [Fact]
    public void The_compatibility_page_has_the_tables_that_the_list_of_differences_produces()
    {
        var page = Path.Combine(Programs.Repository, "docs", "compatibility.md");
        var section = new Regex(@"(?<=\n## Differences from Temporal\n\n(.+\n)+\n)(?s:.*?)(?=^## )", RegexOptions.Multiline);
        var tables = string.Concat(Differences.Topics.Select(topic =>
            $"### {topic.Title}\n\n| Case | Temporal | Sostenuto |\n|---|---|---|\n"
            + string.Concat(topic.Rows.Select(row => $"| {row.Case} | {row.Temporal} | {row.Sostenuto} |\n"))
            + "\n"));
        if (Environment.GetEnvironmentVariable("SOSTENUTO_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(page, section.Replace(File.ReadAllText(page), _ => tables, count: 1));
        }

        Assert.True(
            tables == section.Match(File.ReadAllText(page)).Value,
            "The tables of differences are out of date. Run this test with SOSTENUTO_UPDATE_DOCS=1 to write them.");
    }
}
