using System.Diagnostics;
using System.Reflection;
using System.Text.RegularExpressions;

namespace Sostenuto.Retries.Tests;

/// <summary>The packed package, in a project outside the checkout, under the SDK's own compiler and formatter.</summary>
[Collection(nameof(RunsAlone))]
public sealed class PackageTests : IDisposable
{
    // No cache can hold this version, and stand in for what was just packed.
    private readonly string _version = $"0.0.0-t{Guid.NewGuid():N}";
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [ServerFact]
    public async Task A_project_that_references_it_gets_the_warnings_and_dotnet_format_mends_them()
    {
        // Without building, and with the manifest elsewhere, packing writes nothing into the checkout.
        await DotnetAsync(
            "pack", Metadata("PackageProject"), "--no-build", "-c", Metadata("Configuration"), "-o", _folder.File("feed"),
            $"-p:PackageVersion={_version}", $"-p:NuspecOutputPath={_folder.File("manifest")}");
        WriteProject();

        var built = await DotnetAsync("build", "--disable-build-servers");
        var warnings = Regex.Matches(built, @"(\w+\.cs\(\d+),\d+\): warning (\w+)")
            .Select(match => $"{match.Groups[1]}) {match.Groups[2]}");
        Assert.Equal(
            ["Bad.cs(7) SOST001", "Bad.cs(8) SOST002", "Bad.cs(8) SOST003", "Bad.cs(8) SOST004"], warnings.Distinct().Order());

        await DotnetAsync("format", "analyzers", "--no-restore", "--diagnostics", "SOST001", "SOST002", "SOST003", "SOST004");
        var mended = await File.ReadAllTextAsync(_folder.File("Bad.cs"));
        Assert.All(
            ["= RetryPolicies.Default", "MaximumAttempts = 5", "BackoffCoefficient = 2", "= ErrorTypes.All"],
            setting => Assert.Contains(setting, mended));
        await DotnetAsync("build", "--no-restore", "--disable-build-servers", "-warnaserror");
    }

    private void WriteProject()
    {
        // The only source is the folder with our package. The rest is read where this build restored it.
        File.WriteAllText(_folder.File("nuget.config"), $"""
            <configuration>
              <packageSources><clear /><add key="packed" value="feed" /></packageSources>
              <packageSourceMapping><clear /></packageSourceMapping>
              <fallbackPackageFolders><add key="restored" value="{Metadata("RestoredPackages")}" /></fallbackPackageFolders>
            </configuration>
            """);
        File.WriteAllText(_folder.File("Worker.csproj"), $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <RestorePackagesPath>{_folder.File("packages")}</RestorePackagesPath>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                <PackageReference Include="Sostenuto.Retries" Version="{_version}" />
              </ItemGroup>
            </Project>
            """);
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

    private async Task<string> DotnetAsync(params string[] arguments)
    {
        var start = new ProcessStartInfo("dotnet", arguments)
        {
            WorkingDirectory = _folder.Path,
            Environment =
            {
                ["MSBUILDDISABLENODEREUSE"] = "1",
                ["DOTNET_CLI_USE_MSBUILD_SERVER"] = "0",
                ["DOTNET_CLI_TELEMETRY_OPTOUT"] = "1",
                ["DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE"] = "true",
                ["DOTNET_CLI_UI_LANGUAGE"] = "en",
            },
        };
        using var dotnet = new ChildProcess(start);
        var exitCode = await dotnet.ExitCodeAsync();
        var output = $"{dotnet.Output}\n{dotnet.Errors}";
        Assert.True(exitCode == 0, $"dotnet {arguments[0]} failed:\n{output}");
        return output;
    }

    private static string Metadata(string key) =>
        Assembly.GetExecutingAssembly().GetCustomAttributes<AssemblyMetadataAttribute>().Single(each => each.Key == key).Value;
}
