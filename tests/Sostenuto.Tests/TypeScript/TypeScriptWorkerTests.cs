namespace Sostenuto.Tests.TypeScript;

[Collection(nameof(RunsAlone))]
public sealed class TypeScriptWorkerTests
{
    private static readonly string Folder = Path.Combine(Programs.Repository, "tests", "typescript");

    [ServerFact(Timeout = 2 * ServerFactAttribute.HangMilliseconds)]
    public async Task The_stock_typescript_worker_runs_the_everyday_paths_and_replays_them()
    {
        var node = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? "node.exe" : "node"))
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(node is null, "Node.js is not installed.");
        Assert.SkipUnless(
            Directory.Exists(Path.Combine(Folder, "node_modules")),
            "The TypeScript SDK is not installed: run 'npm ci' in tests/typescript.");

        using var data = new TempFolder();
        using var server =
            await Programs.ServeAsync("start", "--port", "0", "--db", data.Database, "--search-attribute", "Customer=Keyword");
        using var tests = new ChildProcess(
            node, ["--test-reporter=tap", "everyday.test.cjs", await server.AddressAsync()], Folder);

        Assert.True(await tests.ExitCodeAsync() == 0, $"{tests.Output}\n{tests.Errors}");
        Assert.Matches(@"# pass [1-9]\d*\n# fail 0\n# cancelled 0\n# skipped 0", tests.Output);
        Assert.Equal("", server.Errors);
    }
}
