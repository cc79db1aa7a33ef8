using System.CommandLine.Parsing;
using Sostenuto.Core.Search;
using Sostenuto.Engine.RetryAudit;

namespace Sostenuto.Cli.Retries;

internal static class RetryCommand
{
    public static Command Create() => new("retry", "Look into how activities are retried.") { Audit() };

    private static Command Audit()
    {
        var since = new Option<GetRetryAuditRequest>("--since")
        {
            Description = "Leave out what is older: a duration such as 30m, or a time such as 2027-01-31T12:00:00Z. "
                + "Counts go by whole hours. The server keeps 7 days.",
            HelpName = "when",
            CustomParser = ParseSince,
        };
        var command = new Command(
            "audit",
            "Hold each activity type against the retry standard. Exits with 1 on a violation, and with 2 if it could not look.")
        {
            since,
        };
        return command.Calls(async call =>
        {
            var request = call.Get(since) ?? new();
            request.Namespace = call.Namespace;
            var audit = await call.Api.CallAsync<GetRetryAuditRequest, GetRetryAuditResponse>(request);

            // A check that could never fail must not pass.
            if (audit is { Standards: "off", ViolationCount: 0 })
            {
                throw RefusalException.Unmet($"retry.standards is off for namespace {audit.Namespace}, so nothing is recorded.");
            }

            call.Output.Print(audit, AuditTable.Print);
            return audit.ViolationCount > 0 ? 1 : 0;
        });
    }

    private static GetRetryAuditRequest? ParseSince(ArgumentResult argument)
    {
        var text = argument.Tokens[^1].Value.Trim();
        if (DurationText.Parse(text) is { } ago) return new() { SinceMicrosAgo = ago };
        if (DatetimeText.Parse(text) is { } instant) return new() { SinceAt = instant };
        argument.AddError($"--since must be a duration such as 30m, or a time such as 2027-01-31T12:00:00Z, but is '{text}'.");
        return null;
    }
}
