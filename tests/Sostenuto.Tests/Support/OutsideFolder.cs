using System.Diagnostics;
using System.Reflection;

namespace Sostenuto.Tests.Support;

/// <summary>An empty folder outside the checkout, in which dotnet finds our packages as they have just been packed.</summary>
internal sealed class OutsideFolder : IDisposable
{
    private readonly TempFolder _folder = new();

    // The only source is the folder with our packages. The rest is read where this build restored it.
    public OutsideFolder() => System.IO.File.WriteAllText(File("nuget.config"), $"""
        <configuration>
          <packageSources><clear /><add key="packed" value="feed" /></packageSources>
          <packageSourceMapping><clear /></packageSourceMapping>
          <fallbackPackageFolders><add key="restored" value="{Metadata("RestoredPackages")}" /></fallbackPackageFolders>
        </configuration>
        """);

    /// <summary>No cache can hold this version, and stand in for what was just packed.</summary>
    public string Version { get; } = $"0.0.0-t{Guid.NewGuid():N}";

    public string Path => _folder.Path;

    public string File(string name) => _folder.File(name);

    /// <summary>Without building, and with the manifests elsewhere.</summary>
    public Task PackAsync(string project) => DotnetAsync(
        "pack", System.IO.Path.Combine(Metadata("Repository"), project), "--no-build", "-c", Metadata("Configuration"),
        "-o", File("feed"), $"-p:PackageVersion={Version}", $"-p:NuspecOutputPath={File("manifest")}");

    public void WriteProject(string name, string sdk, params (string Id, string Version)[] packages) =>
        System.IO.File.WriteAllText(File($"{name}.csproj"), $"""
            <Project Sdk="{sdk}">
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <RestorePackagesPath>{File("packages")}</RestorePackagesPath>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                {string.Concat(packages.Select(p => $"<PackageReference Include='{p.Id}' Version='{p.Version}' />"))}
              </ItemGroup>
            </Project>
            """);

    public async Task<string> DotnetAsync(params string[] arguments)
    {
        var start = new ProcessStartInfo("dotnet", arguments)
        {
            WorkingDirectory = Path,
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

    public void Dispose() => _folder.Dispose();

    private static string Metadata(string key) =>
        Assembly.GetExecutingAssembly().GetCustomAttributes<AssemblyMetadataAttribute>().Single(each => each.Key == key).Value;
}
