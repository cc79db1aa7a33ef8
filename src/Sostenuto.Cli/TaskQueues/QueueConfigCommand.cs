using System.Globalization;
using Temporalio.Api.TaskQueue.V1;
using RateLimitUpdate = Temporalio.Api.WorkflowService.V1.UpdateTaskQueueConfigRequest.Types.RateLimitUpdate;

namespace Sostenuto.Cli.TaskQueues;

internal static class QueueConfigCommand
{
    private const string Unset = "default";

    public static Command Create() => new("config", "Show or change a queue's limits.") { Get(), Set() };

    private static Command Get()
    {
        var command = new Command("get", "Show the limits that are set on a queue.");
        var (name, type) = (TaskQueueCommand.Name(command), TaskQueueCommand.Type(command));
        type.Required = true;
        return command.Calls(async call => call.Output.Print(
            (await call.Api.DescribeQueueAsync(call.Namespace, call.Text(name), call.Get(type))).Config, Print));
    }

    private static Command Set()
    {
        var command = new Command("set", $"Change a queue's limits. The value '{Unset}' removes one.");
        var (name, type) = (TaskQueueCommand.Name(command), TaskQueueCommand.Type(command));
        type.Required = true;
        var whole = command.Takes<string>("--queue-rps-limit", "Tasks a second, for the whole queue.", "number");
        var wholeReason = command.Takes<string>("--queue-rps-limit-reason", "Why.", "text");
        var perKey = command.Takes<string>("--fairness-key-rps-limit-default", "Tasks a second, for each key.", "number");
        var perKeyReason = command.Takes<string>("--fairness-key-rps-limit-reason", "Why.", "text");
        var weights = command.Takes<string[]>("--fairness-key-weight", "In place of its tasks' own. Repeatable.", "KEY=WEIGHT");
        return command.Calls(async call =>
        {
            if (!new Option[] { whole, perKey, weights }.Any(call.Parsed.Has))
            {
                throw RefusalException.Invalid($"Give {whole.Name}, {perKey.Name} or {weights.Name}.");
            }

            var request = new UpdateTaskQueueConfigRequest
            {
                Namespace = call.Namespace,
                TaskQueue = call.Text(name),
                TaskQueueType = call.Get(type),
                UpdateQueueRateLimit = Change(call, whole, wholeReason),
                UpdateFairnessKeyRateLimitDefault = Change(call, perKey, perKeyReason),
                Identity = Invocation.Identity,
            };
            foreach (var (key, text) in call.Parsed.Pairs(weights))
            {
                if (Number(text, weights) is { } weight) request.SetFairnessWeightOverrides[key] = weight;
                else request.UnsetFairnessWeightOverrides.Add(key);
            }

            var updated = await call.Api.CallAsync<UpdateTaskQueueConfigRequest, UpdateTaskQueueConfigResponse>(request);
            call.Output.Print(updated.Config, Print);
        });
    }

    private static RateLimitUpdate? Change(Invocation call, Option<string> limit, Option<string> reason) =>
        call.Get(limit) is not { } text ? null : new()
        {
            RateLimit = Number(text, limit) is { } rate ? new() { RequestsPerSecond = rate } : null,
            Reason = call.Text(reason),
        };

    private static float? Number(string text, Option flag) => text == Unset ? null
        : float.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number
        : throw RefusalException.Invalid($"{flag.Name} must have a number or '{Unset}', but has '{text}'.");

    private static void Print(TaskQueueConfig config) => Terminal.Facts(
    [
        ("Queue limit", Text(config.QueueRateLimit)),
        ("Limit for each fairness key", Text(config.FairnessKeysRateLimitDefault)),
        .. config.FairnessWeightOverrides.Select(weight => ($"Weight of {weight.Key}", (string?)$"{weight.Value}")),
    ]);

    private static string Text(RateLimitConfig? config) => config?.RateLimit is not { } limit
        ? "none"
        : Words.Rate(limit.RequestsPerSecond) + (config.Metadata?.Reason is [_, ..] reason ? $" ({reason})" : "");
}
