using Sostenuto.Core.Retries;
using Sostenuto.Core.RetryStandards;
using Sostenuto.Engine.RetryBudgets;
using static Sostenuto.Engine.Settings.ValueForms;

namespace Sostenuto.Engine.Settings;

/// <summary>The settings of the default retry policies, the retry standard and the retry budget.</summary>
internal static class RetryKeys
{
    public static readonly IReadOnlyList<Setting> All =
    [
        Defaults("history.defaultActivityRetryPolicy", l => l.ActivityRetry, (l, v) => l with { ActivityRetry = v }),
        Defaults("history.defaultWorkflowRetryPolicy", l => l.WorkflowRetry, (l, v) => l with { WorkflowRetry = v }),
        LimitKeys.Of(
            "history.workflowTaskRetryMaxInterval", TemporalForms.Interval,
            l => l.LongestTaskBackoffMicros, (l, v) => l with { LongestTaskBackoffMicros = v }),

        Setting.Of(
            "retry.standards", Grain.Namespace, Mode,
            s => s.RetryStandard.Mode, (s, v) => s with { RetryStandard = s.RetryStandard with { Mode = v } }),
        Setting.OfPatterns(
            "retry.exemptions",
            s => s.RetryStandard.Exemptions, (s, v) => s with { RetryStandard = s.RetryStandard with { Exemptions = v } }),
        .. ActivityKind.All.Select(kind => Setting.OfPatterns(
            $"retry.kinds.{kind.Name}",
            s => s.RetryStandard.Kinds[kind],
            (s, v) => s with { RetryStandard = s.RetryStandard with { Kinds = s.RetryStandard.Kinds.SetItem(kind, v) } })),

        Budget("enabled", Switch, b => b.Enabled, (b, v) => b with { Enabled = v }),
        Budget("share", Ratio, b => b.Share, (b, v) => b with { Share = v }),
        Budget("floorRPS", PositiveRate, b => b.FloorRate, (b, v) => b with { FloorRate = v }),
        Setting.OfPatterns(
            "retry.budget.exemptions",
            s => s.RetryBudget.Exemptions, (s, v) => s with { RetryBudget = s.RetryBudget with { Exemptions = v } }),
    ];

    private static Setting Defaults(string name, Func<Limits, RetryDefaults> get, Func<Limits, RetryDefaults, Limits> set) =>
        new(name, Grain.Namespace, s => RetryDefaultsMap.Print(get(s.Limits)), (node, warn) =>
        {
            var defaults = RetryDefaultsMap.Read(node, name, warn);
            return s => s with { Limits = set(s.Limits, defaults) };
        })
        { IsMap = true };

    private static Setting Budget<T>(
        string name, ValueForm<T> form, Func<RetryBudget, T> get, Func<RetryBudget, T, RetryBudget> set)
        where T : struct => Setting.Of(
            $"retry.budget.{name}", Grain.Namespace, form,
            s => get(s.RetryBudget), (s, v) => s with { RetryBudget = set(s.RetryBudget, v) });
}
