using System.Text.RegularExpressions;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Tests.Cli;

public sealed class ConfigCommandTests : IDisposable
{
    private const string FileName = "settings.yaml";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private void Save(string text) => File.WriteAllText(_folder.File(FileName), text);

    private async Task<(int ExitCode, string[] Rows, string Errors)> RunAsync(params string[] arguments)
    {
        using var config = new ChildProcess(Programs.Server, ["config", .. arguments], _folder.Path);
        return (await config.ExitCodeAsync(), Regex.Replace(config.Output, "  +", "|").Split('\n')[1..], config.Errors);
    }

    [ServerFact]
    public async Task List_shows_every_setting_with_the_value_in_force_and_where_that_comes_from()
    {
        Save("frontend.rps: 7\nfrontend.namespaceRPS: [{ value: 3, constraints: { namespace: \"a\\e\" } }]");
        var (exitCode, rows, _) = await RunAsync(
            "list", "--dynamic-config-file", FileName,
            "--dynamic-config-value", "frontend.rps=1", "--dynamic-config-value", "sostenuto.activityDispatchRPS=2");

        Assert.Equal((0, SettingKeys.All.Count + 1), (exitCode, rows.Length));
        Assert.Equal(
            [
                "frontend.rps|7|all|line 1",
                "frontend.namespaceRPS|unlimited|all|default|namespace",
                @"frontend.namespaceRPS|3|namespace a\u001b|line 2|namespace",
                "sostenuto.activityDispatchRPS|2|all|flag|task queue",
            ],
            rows.Where(row => row.Split('|')[0] is "frontend.rps" or "frontend.namespaceRPS" or "sostenuto.activityDispatchRPS"));
    }

    [ServerFact]
    public async Task Check_shows_what_a_file_sets_warns_of_unknown_keys_and_fails_on_a_broken_one()
    {
        Save("FRONTEND.RPS: 7\nfrontend.rsp: 1");
        var (exitCode, rows, errors) = await RunAsync("check", FileName);
        Assert.Equal((0, "frontend.rps|7|all"), (exitCode, Assert.Single(rows)));
        Assert.Contains(
            "line 2: frontend.rsp is not a setting of this server, and has no effect. The nearest is frontend.rps.", errors);

        Save("\nfrontend.rps: fast");
        (exitCode, _, errors) = await RunAsync("check", FileName);
        Assert.Equal(1, exitCode);
        Assert.Equal(
            "sostenuto: settings.yaml, line 2: frontend.rps must be a number from 0 up, or unlimited, but is 'fast'.", errors);
    }

    [ServerFact]
    public async Task A_running_server_follows_its_file_and_outlives_a_broken_one()
    {
        Save("limit.blobSize.error: 1000");
        using var server = await Programs.ServeAsync("start-dev", "--port", "0", "--dynamic-config-file", _folder.File(FileName));
        var client = await TemporalClient.ConnectAsync(new(await server.AddressAsync()));
        Assert.Equal(1_000, await PayloadLimitAsync());

        Save("limit.blobSize.error: 2 kB");
        await UntilAsync(() => server.Errors.Contains("line 1: limit.blobSize.error must be"));
        Assert.Equal(1_000, await PayloadLimitAsync());
        Save("limit.blobSize.error: 2000");
        await UntilAsync(async () => await PayloadLimitAsync() == 2_000);

        async Task<long> PayloadLimitAsync() =>
            (await client.WorkflowService.DescribeNamespaceAsync(new() { Namespace = "default" }))
                .NamespaceInfo.Limits.BlobSizeLimitError;
    }
}
