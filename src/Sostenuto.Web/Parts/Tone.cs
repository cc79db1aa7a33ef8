namespace Sostenuto.Web.Parts;

/// <summary>The classes that colour a state. The state is always said in words too.</summary>
internal static class Tone
{
    public const string Good = "good";
    public const string Busy = "busy";
    public const string Warn = "warn";
    public const string Bad = "bad";
    public const string Plain = "plain";

    public static string Of(WorkflowExecutionStatus status) => status switch
    {
        WorkflowExecutionStatus.Running => Busy,
        WorkflowExecutionStatus.Completed => Good,
        WorkflowExecutionStatus.Failed => Bad,
        WorkflowExecutionStatus.Terminated or WorkflowExecutionStatus.TimedOut => Warn,
        _ => Plain,
    };
}
