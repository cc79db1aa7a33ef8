namespace Sostenuto.Tests.TypeScript;

[SlowTier]
[Collection(nameof(RunsAlone))]
public sealed class TypeScriptWorkerTests
{
    private const string Setting = "--dynamic-config-value";

    private static readonly string Folder = Path.Combine(Programs.Repository, "tests", "typescript");

    [ServerFact(Timeout = 2 * ServerFactAttribute.HangMilliseconds)]
    public async Task The_stock_typescript_worker_runs_the_everyday_paths_and_replays_them() => Assert.Equal(
        "", await PassAsync("everyday.test.cjs", "--search-attribute", "Customer=Keyword", Setting, "retry.exemptions='*'"));

    [ServerFact(Timeout = 2 * ServerFactAttribute.HangMilliseconds)]
    public async Task The_stock_typescript_worker_is_held_to_each_rule_of_the_retry_standard()
    {
        var log = await PassAsync("retries.test.cjs", Setting, "retry.standards=enforce", Setting, "retry.exemptions=legacy*");
        Assert.All(log.Split('\n'), line => Assert.Contains("Activity charge of workflow runWithPolicy breaks", line));
    }

    /// <summary>Runs a file of tests against the executable, and returns what that has logged.</summary>
    private static async Task<string> PassAsync(string file, params string[] flags)
    {
        var node = Programs.Find("node");
        Assert.SkipWhen(node is null, "Node.js is not installed.");
        Assert.SkipUnless(
            Directory.Exists(Path.Combine(Folder, "node_modules")),
            "The TypeScript SDK is not installed: run 'npm ci' in tests/typescript.");

        using var data = new TempFolder();
        using var server = await Programs.ServeAsync(["start", "--port", "0", "--db", data.Database, .. flags]);
        using var tests = new ChildProcess(node, ["--test-reporter=tap", file, await server.AddressAsync()], Folder);

        Assert.True(await tests.ExitCodeAsync() == 0, $"{tests.Output}\n{tests.Errors}");
        Assert.Matches(@"# pass [1-9]\d*\n# fail 0\n# cancelled 0\n# skipped 0", tests.Output);
        return server.Errors;
    }
}
