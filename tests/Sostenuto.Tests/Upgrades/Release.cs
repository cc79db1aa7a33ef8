using System.Diagnostics;
using System.Formats.Tar;

namespace Sostenuto.Tests.Upgrades;

/// <summary>A released commit, whose executable is built from git history and kept in artifacts/releases.</summary>
internal sealed class Release
{
    private static readonly string Cache = Path.Combine(Programs.Repository, "artifacts", "releases");

    private readonly string _commit;
    private readonly Lazy<Task<string>> _whyMissing;

    private Release(string version, string commit) => (Version, _commit, _whyMissing) = (version, commit, new(BuildAsync));

    /// <summary>Every release, oldest first. Today's code must open what any of them has stored.</summary>
    public static IReadOnlyList<Release> All { get; } =
    [
        new("0.1.0", "ba7e37887df39b4e9bb8bddbba2d8bbca791d106"),
    ];

    /// <summary>The one release that has no gated feature, and merges a namespace as a whole.</summary>
    public static Release First => All[0];

    /// <summary>The release that must be able to run beside today's code.</summary>
    public static Release Latest => All[^1];

    public string Version { get; }

    private string Folder => Path.Combine(Cache, _commit);

    /// <summary>Builds it unless an earlier run has.</summary>
    public Task PrepareAsync() => _whyMissing.Value;

    /// <summary>Skips the test if git or the commit is missing.</summary>
    public async Task<string> ProgramAsync()
    {
        if (await _whyMissing.Value is { } reason) Assert.Skip(reason);
        return Path.Combine(Folder, Path.GetFileName(Programs.Server));
    }

    private static async Task<(bool Succeeded, string Output)> RunAsync(string folder, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder };
        start.Environment["DOTNET_CLI_TELEMETRY_OPTOUT"] = "1";
        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        using var process = new ChildProcess(start);
        return (await process.ExitCodeAsync() == 0, $"{process.Output}\n{process.Errors}");
    }

    private static async Task SucceedsAsync(string folder, string program, params string[] arguments)
    {
        var (succeeded, output) = await RunAsync(folder, program, arguments);
        Assert.True(succeeded, $"{program} {arguments[0]} failed:\n{output}");
    }

    /// <summary>Returns why it cannot be built here, or null once it is.</summary>
    private async Task<string> BuildAsync()
    {
        if (Directory.Exists(Folder)) return null;
        if (Programs.Find("git") is null) return $"git is not installed, so release {Version} cannot be built.";
        if (!(await RunAsync(Programs.Repository, "git", "cat-file", "-e", $"{_commit}^{{commit}}")).Succeeded)
        {
            return $"Release {Version} is built from commit {_commit}, which this checkout lacks. Clone the whole history.";
        }

        var work = Directory.CreateDirectory($"{Folder}-{Guid.NewGuid():N}").FullName;
        try
        {
            var archive = Path.Combine(work, "source.tar");
            await SucceedsAsync(Programs.Repository, "git", "archive", "-o", archive, _commit);
            await TarFile.ExtractToDirectoryAsync(archive, work, overwriteFiles: false);
            await SucceedsAsync(
                work, "dotnet", "build", "src/Sostenuto.Cli", "-c", "Debug", "-v", "q", "-p:RunAnalyzers=false",
                "-p:DebugType=none", "-p:GenerateDocumentationFile=false", "-p:NuGetAudit=false",
                "-p:EnableSourceControlManagerQueries=false");

            // The folder gets its name only when it is whole. Another run may have been quicker.
            if (!Directory.Exists(Folder)) Directory.Move(Path.Combine(work, "artifacts/bin/Sostenuto.Cli/debug"), Folder);
            return null;
        }
        finally
        {
            Directory.Delete(work, recursive: true);
        }
    }
}
