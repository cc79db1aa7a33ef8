using Sostenuto.Engine.Settings;

namespace Sostenuto.Tests.Settings;

/// <summary>The keys that are Temporal's take what Temporal takes, and mean by it what Temporal means.</summary>
public sealed class TemporalKeyTests
{
    private const string Policy = "history.defaultActivityRetryPolicy";

    private static IEnumerable<string> Shown(GivenSettings given) => given.Values.Select(value => $"{value.Text} {value.Scope}");

    [Fact]
    public void Every_number_takes_zero_and_64_bits() => Assert.All(
        SettingKeys.All.Where(setting => setting is { IsTemporals: true, IsMap: false, Default: not ("true" or "false") }),
        setting => Assert.All(
            ["0", "4294967296", $"{long.MaxValue}"],
            number => Assert.Single(SettingsReader.ReadFile($"{setting.Name}: [{{ value: {number} }}]").Values)));

    [Theory]
    [InlineData("history.maxTotalUpdates", "0", "unlimited")]
    [InlineData("history.maxInFlightUpdates", "0", "unlimited")]
    [InlineData("history.maximumSignalsPerExecution", "0", "unlimited")]
    [InlineData("limit.numPendingActivities.error", "0", "unlimited")]
    [InlineData("limit.numPendingChildExecutions.error", "-1", "unlimited")]
    [InlineData("limit.numPendingSignals.error", "0", "unlimited")]
    [InlineData("limit.numPendingCancelRequests.error", "0", "unlimited")]
    [InlineData("limit.historyCount.suggestContinueAsNew", "0", "0")]
    [InlineData("history.maxTotalUpdates.suggestContinueAsNewThreshold", "1.5", "1.5")]
    [InlineData("limit.historySize.error", "4294967296", "4294967296")]
    [InlineData("limit.historySize.error", "4_294_967_296", "4294967296")]
    [InlineData("limit.blobSize.error", "0x100000000", "4294967296")]
    [InlineData("limit.blobSize.error", "4294967296.0", "4294967296")]
    [InlineData("limit.blobSize.error", "4.194304e+06", "4194304")]
    [InlineData("limit.blobSize.error", "1e6", "1000000")]
    [InlineData("limit.blobSize.warn", "0o17", "15")]
    [InlineData("limit.historyCount.error", "18446744073709551615", "unlimited")]
    [InlineData("frontend.rps", "10_000", "10000")]
    [InlineData("frontend.globalRPS", "-1", "0")]
    [InlineData("worker.batcherRPS", "0", "unlimited")]
    [InlineData("system.namespaceMinRetentionLocal", "0s", "0s")]
    [InlineData("system.namespaceMinRetentionGlobal", "1.5d", "36h")]
    [InlineData("history.workflowIdReuseMinimalInterval", "-1s", "0s")]
    [InlineData("history.workflowIdReuseMinimalInterval", "1e-3", "1ms")]
    [InlineData("history.workflowIdReuseMinimalInterval", "+500\u03bcs", "500us")]
    [InlineData("history.workflowTaskRetryMaxInterval", "2000000h", "876000h")]
    [InlineData("frontend.enableCancelWorkerPollsOnShutdown", "\"0\"", "false")]
    [InlineData(Policy, "{\"MaximumAttempts\":3}", "{MaximumAttempts: 3}")]
    [InlineData(Policy, "[{value: {initialintervalinseconds: 250ms}}]", "{InitialIntervalInSeconds: 0.25}")]
    public void A_value_means_the_same_in_a_file_and_in_a_flag(string key, string value, string meaning)
    {
        foreach (var given in new[] { SettingsReader.ReadFile($"{key}: {value}"), SettingsReader.ReadFlags([$"{key}={value}"]) })
        {
            Assert.Equal([$"{meaning} all"], Shown(given));
            Assert.Empty(given.Warnings);
        }
    }

    [Theory]
    [InlineData("limit.historyCount.error: 0", "0 all", "is 0, which does not lift the limit")]
    [InlineData("limit.blobSize.error: 0", "524288 all", "does not lift the limit")]
    [InlineData("limit.memoSize.error: 0", "2048 all", "does not lift the limit")]
    [InlineData("frontend.historyMaxPageSize: 0", "256 all", "the default of 256 is used")]
    [InlineData("history.defaultWorkflowTaskTimeout: 0s", "10s all", "the default of 10s is used")]
    [InlineData("frontend.rps: [{ value: 1 }, { value: 2, constraints: {} }]", "1 all", "The first one holds")]
    [InlineData("frontend.namespaceRPS: [{ value: 2, constraints: { namespace: '' } }]", "2 all", "does not constrain")]
    [InlineData("frontend.namespaceRPS: [{ value: 2, constraints: { namespace: 'a ' } }]", "2 namespace a ", "part of the name")]
    [InlineData("frontend.rps: [{ value: 1, constraints: { namespace: a } }, { value: 2 }]", "2 all", "the whole server")]
    [InlineData("frontend.namespaceRPS: [{ value: 1, constraints: { shardId: 1 } }, { value: 2 }]", "2 all", "by shardID")]
    [InlineData("frontend.rps:\nfrontend.namespaceRPS: 2", "2 all", "frontend.rps has no value")]
    [InlineData(Policy + ": { InitialIntervalInSeconds: 0 }", "{} all", "the default of 1s is used")]
    [InlineData(Policy + ": { BackoffCoefficient: 0 }", "{} all", "the default of 2 is used")]
    [InlineData(Policy + ": { MaximumIntervalInSeconds: 9 }", "{} all", "'MaximumIntervalInSeconds' has no effect")]
    public void What_temporal_starts_with_but_does_not_obey_gets_a_warning(string yaml, string shown, string warning)
    {
        var given = SettingsReader.ReadFile(yaml);
        Assert.Equal([shown], Shown(given));
        Assert.StartsWith("line 1: ", Assert.Single(given.Warnings));
        Assert.Contains(warning, given.Warnings[0]);
    }

    [Fact]
    public void A_map_may_be_merged_into_another() => Assert.Equal(
        ["{BackoffCoefficient: 3, MaximumAttempts: 5} all", "{BackoffCoefficient: 3, MaximumAttempts: 2} namespace shop"],
        Shown(SettingsReader.ReadFile("""
            history.defaultActivityRetryPolicy:
              - value: &usual { BackoffCoefficient: 3, MaximumAttempts: 5 }
              - value: { <<: *usual, MaximumAttempts: 2 }
                constraints: { namespace: shop }
            """)));
}
