using System.Text.Json;
using System.Text.RegularExpressions;
using Sostenuto.Tests.Retries;

namespace Sostenuto.Tests.Cli;

[UsuallyOn(Deployments.Sqlite)]
public sealed class RetryCommandTests : RetryTest
{
    private async Task<(int ExitCode, string Output, string Errors)> RunAsync(params string[] arguments)
    {
        string[] address = arguments.Contains("--address") ? [] : ["--address", Address];
        using var audit = new ChildProcess(Programs.Server, ["retry", "audit", .. address, .. arguments]);
        return (await audit.ExitCodeAsync(), audit.Output, audit.Errors);
    }

    [ServerFact]
    public async Task The_table_shows_what_to_mend_and_only_violations_fail_the_command()
    {
        Configure("retry.kinds.payment: Charge");
        await ScheduleAsync(Activity("Ship\e[2J", policy: null));
        await AttemptAsync(error: null);
        Clock.Advance(Seconds(120));
        await ScheduleAsync(Activity("Charge", Sound(attempts: 2, initial: 2)));
        await AttemptAsync("Declined");
        Clock.Advance(Seconds(2));
        await AttemptAsync("Declined");

        var (exitCode, output, errors) = await RunAsync();
        Assert.Equal((1, ""), (exitCode, errors));
        Assert.Equal(
            [
                "ACTIVITY|KIND|POLICY|STANDARD|ATTEMPTS|RETRIES|HELD|FAILED|COMMONEST ERRORS",
                "Charge|payment|2s x2 up to 30s, 2 attempts|advice|2|1|0|1|Declined (2)",
                @"Ship\u001b[2J|-|none|BROKEN|1|0|0|0",
            ],
            Regex.Replace(output, "  +", "|").Split('\n')[2..5]);
        Assert.Matches(
            @"(?s)Violations\n  Ship.*\(no-policy\).*Budget advice\n  Charge.*Findings\n  Charge.*\n1 violation\.$", output);
        Assert.DoesNotContain('\e', output + string.Concat(Log.Lines.Select(line => line.Text)));

        (exitCode, output, _) = await RunAsync("--since", "1m");
        Assert.Equal(0, exitCode);
        Assert.EndsWith("No violations.", output);
    }

    [ServerFact]
    public async Task Json_has_the_same_for_programs_whatever_numbers_a_policy_holds()
    {
        await ScheduleAsync(
            Activity("Charge", new() { MaximumAttempts = 3 }),
            Activity("Odd", new() { MaximumAttempts = 1, BackoffCoefficient = double.NaN }));
        var (exitCode, output, _) = await RunAsync("-o", "json", "--since", "2020-01-01T00:00:00Z");

        var audit = JsonDocument.Parse(output).RootElement;
        var policy = audit.GetProperty("activities")[0].GetProperty("policies")[0];
        Assert.Equal(
            (1, 1, 3, 100, "no-non-retryable-types"),
            (exitCode, audit.GetProperty("violationCount").GetInt32(), policy.GetProperty("maximumAttempts").GetInt32(),
                policy.GetProperty("maximumIntervalSeconds").GetDouble(),
                policy.GetProperty("violations")[0].GetProperty("rule").GetString()));
    }

    [ServerFact]
    public async Task An_empty_record_passes_only_if_one_is_being_kept()
    {
        var (exitCode, output, _) = await RunAsync();
        Assert.Equal(0, exitCode);
        Assert.EndsWith("No activity is on record for that time.", output);

        Configure("retry.standards: off");
        Assert.Equal(
            (2, "", "sostenuto: retry.standards is off for namespace default, so nothing is recorded."), await RunAsync());
    }

    [ServerFact]
    public async Task A_mistyped_command_cannot_be_taken_for_a_violation()
    {
        using var mistyped = new ChildProcess(Programs.Server, ["retry", "audti"]);
        Assert.Equal(2, await mistyped.ExitCodeAsync());
    }

    [ServerTheory]
    [InlineData("--namespace", "missing", "Namespace missing is not found.")]
    [InlineData("--since", "yesterday", "--since must be a duration such as 30m")]
    [InlineData("--since", "2999-01-01", "cannot begin in the future")]
    [InlineData("--output", "xml", "'xml' not recognized")]
    [InlineData("--address", "http://127.0.0.1", "must be HOST:PORT")]
    [InlineData("--address", null, "Cannot reach a server at 127.0.0.1:")]
    public async Task An_audit_that_cannot_look_says_why_in_one_line_and_exits_with_2(string flag, string value, string cause)
    {
        var (exitCode, output, errors) = await RunAsync(flag, value ?? $"127.0.0.1:{Ports.Reserve()}");
        Assert.Equal((2, ""), (exitCode, output));
        Assert.Contains(cause, Assert.Single(errors.Split('\n')));
    }
}
