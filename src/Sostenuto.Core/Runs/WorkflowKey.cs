namespace Sostenuto.Core.Runs;

/// <summary>The kinds of state machine that the engine stores, wakes and lists. These numbers are stored.</summary>
internal enum MachineKind
{
    Workflow = 0,
    Schedule = 1,
    Batch = 2,
    Strays = 3,
}

/// <summary>Names a workflow, or another kind of machine by its schedule id or job id. Each kind has its own ids.</summary>
internal readonly record struct WorkflowKey(Guid NamespaceId, string WorkflowId, MachineKind Kind = MachineKind.Workflow);
