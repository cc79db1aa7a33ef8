using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>
/// The search attribute that marks a run whose workflow tasks keep failing. An operator finds such runs with the filter
/// <c>TemporalReportedProblems = 'category=WorkflowTaskFailed'</c>.
/// </summary>
internal static class ReportedProblems
{
    private const string Name = "TemporalReportedProblems";
    private const int FailuresToReport = 5;

    /// <summary>Counts the event that ends a task, unless the server took the task away or no worker ever had it.</summary>
    public static void Count(Run run, HistoryEvent ending)
    {
        string[]? problem = ending switch
        {
            { WorkflowTaskTimedOutEventAttributes.TimeoutType: TimeoutType.StartToClose } =>
                ["category=WorkflowTaskTimedOut", "cause=WorkflowTaskTimedOutCauseStartToClose"],
            {
                WorkflowTaskFailedEventAttributes.Cause:
                    not (WorkflowTaskFailedCause.ForceCloseCommand or WorkflowTaskFailedCause.FailoverCloseCommand) and var cause,
            } => ["category=WorkflowTaskFailed", $"cause=WorkflowTaskFailedCause{cause}"],
            _ => null,
        };
        if (problem is null || ++run.Bookkeeping.TaskFailures < FailuresToReport) return;
        run.SearchAttributes.Put(Name, SearchAttributeRules.Encode(IndexedValueType.KeywordList, problem));
    }

    public static void Clear(Run run)
    {
        if (run.Bookkeeping.TaskFailures >= FailuresToReport) run.SearchAttributes.Remove(Name);
        run.Bookkeeping.TaskFailures = 0;
    }
}
