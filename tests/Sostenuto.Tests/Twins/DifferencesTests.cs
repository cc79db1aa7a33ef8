using System.Text.RegularExpressions;

namespace Sostenuto.Tests.Twins;

public sealed class DifferencesTests
{
    [Fact]
    public void The_compatibility_page_has_the_table_that_the_list_of_differences_produces()
    {
        var page = Path.Combine(Programs.Repository, "docs", "compatibility.md");
        var table = new Regex(@"(?<=\| Case \| Temporal \| Sostenuto \|\n\|---\|---\|---\|\n)(\|.*\n)*");
        var rows = string.Concat(Differences.All.Select(each => $"| {each.Case} | {each.Temporal} | {each.Sostenuto} |\n"));
        if (Environment.GetEnvironmentVariable("SOSTENUTO_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(page, table.Replace(File.ReadAllText(page), _ => rows));
        }

        Assert.True(
            rows == table.Match(File.ReadAllText(page)).Value,
            "The table of differences is out of date. Run this test with SOSTENUTO_UPDATE_DOCS=1 to write it from Differences.cs.");
    }
}
