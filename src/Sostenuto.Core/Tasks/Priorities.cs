using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Tasks;

internal static class Priorities
{
    /// <summary>An activity or a child inherits each field that it leaves empty from its workflow.</summary>
    public static Priority? Inherit(Priority? own, RunRecord workflow)
    {
        if (Stored.Message(workflow.Priority, Priority.Parser) is not { } inherited) return own;
        inherited.MergeFrom(own);
        return inherited;
    }
}
