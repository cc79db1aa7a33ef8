using System.Text.RegularExpressions;

namespace Sostenuto.Retries.Tests;

/// <summary>The packed package, in a project outside the checkout, under the SDK's own compiler and formatter.</summary>
[SlowTier]
[Collection(nameof(RunsAlone))]
public sealed class PackageTests : IDisposable
{
    private readonly OutsideFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [ServerFact]
    public async Task A_project_that_references_it_gets_the_warnings_and_dotnet_format_mends_them()
    {
        await _folder.PackAsync("src/Sostenuto.Retries");
        WriteProject();

        var built = await _folder.DotnetAsync("build", "--disable-build-servers");
        var warnings = Regex.Matches(built, @"(\w+\.cs\(\d+),\d+\): warning (\w+)")
            .Select(match => $"{match.Groups[1]}) {match.Groups[2]}");
        Assert.Equal(
            ["Bad.cs(7) SOST001", "Bad.cs(8) SOST002", "Bad.cs(8) SOST003", "Bad.cs(8) SOST004"], warnings.Distinct().Order());

        await _folder.DotnetAsync(
            "format", "analyzers", "--no-restore", "--diagnostics", "SOST001", "SOST002", "SOST003", "SOST004");
        var mended = await File.ReadAllTextAsync(_folder.File("Bad.cs"));
        Assert.All(
            ["= RetryPolicies.Default", "MaximumAttempts = 5", "BackoffCoefficient = 2", "= ErrorTypes.All"],
            setting => Assert.Contains(setting, mended));
        await _folder.DotnetAsync("build", "--no-restore", "--disable-build-servers", "-warnaserror");
    }

    private void WriteProject()
    {
        _folder.WriteProject("Worker", "Microsoft.NET.Sdk", ("Sostenuto.Retries", _folder.Version));
        File.WriteAllText(_folder.File("Bad.cs"), """
            using Temporalio.Workflows;

            class Bad
            {
                async void Run()
                {
                    await Workflow.ExecuteActivityAsync("Reserve", [], new());
                    await Workflow.ExecuteActivityAsync("Charge", [], new() { RetryPolicy = new() { BackoffCoefficient = 1 } });
                    await Workflow.ExecuteActivityAsync("Ship", [], Good.Once);
                }
            }
            """);
        File.WriteAllText(_folder.File("Good.cs"), """
            using Sostenuto.Retries;
            using Temporalio.Workflows;

            class Good
            {
                public static readonly ActivityOptions Once = new() { RetryPolicy = new() { MaximumAttempts = 1 } };

                object Pay() => Workflow.ExecuteActivityAsync("Pay", [], new() { RetryPolicy = RetryPolicies.Payment });

                object Log() => Workflow.ExecuteActivityAsync(
                    "Log", [], new() { RetryPolicy = new() { MaximumAttempts = 3, NonRetryableErrorTypes = ["A"] } });
            }
            """);
    }
}
