namespace Sostenuto.Tests.Faults.Checking;

/// <summary>A cluster that answers nothing breaks no other rule. So it must do all kinds of work between faults.</summary>
internal static class ProgressRules
{
    public static IEnumerable<string> AfterEachFault(Evidence evidence)
    {
        var faults = evidence.Faults;
        for (var next = 0; next <= faults.Count; next++)
        {
            var from = next == 0 ? TimeSpan.Zero : faults[next - 1].HealedAt;
            var until = next == faults.Count ? TimeSpan.MaxValue : faults[next].BeganAt;
            var calls = evidence.Operations.Where(call => call.InvokedAt >= from && call.ReturnedAt <= until);
            if (Lacking(calls, evidence.Nodes) is not [_, ..] lacking) continue;
            yield return $"{(next == 0 ? "Before any fault" : $"After {faults[next - 1]}")}, " +
                $"there was no acknowledged {string.Join(", ", lacking)}.";
        }
    }

    public static List<string> Lacking(IEnumerable<Operation> calls, int nodes)
    {
        var done = calls.Where(call => call.IsAcknowledged).ToList();
        var idle = Enumerable.Range(0, nodes).Except(done.Where(call => call.IsWrite).Select(call => call.Node));
        return
        [
            .. Enum.GetValues<OperationKind>().Except(done.Select(call => call.Kind)).Select(kind => $"{kind}"),
            .. idle.Select(node => $"write via node {node}"),
        ];
    }
}
