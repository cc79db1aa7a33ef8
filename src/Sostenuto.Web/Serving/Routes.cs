using Sostenuto.Engine.Access;
using Sostenuto.Web.Clusters;
using Sostenuto.Web.Namespaces;
using Sostenuto.Web.Retries;
using Sostenuto.Web.Runs;
using Sostenuto.Web.Schedules;
using Sostenuto.Web.SigningIn;
using Sostenuto.Web.TaskQueues;
using Sostenuto.Web.Workflows;

namespace Sostenuto.Web.Serving;

/// <summary>Which page or action each path leads to.</summary>
internal static class Routes
{
    public static RefusalException NoSuchPage() => RefusalException.NotFound("There is no such page.");

    public static Task GetAsync(Visit visit, string[] path) => Enter(visit, path) switch
    {
        [] when visit.User.May(Rights.Read, visit.Namespace) => visit.GoToAsync(visit.Links.Workflows),
        ["login"] => visit.ShowAsync<SignInPage>(),
        [] or ["namespaces"] => visit.ShowAsync<NamespacesPage>(),
        ["nodes"] => visit.ShowAsync<NodesPage>(),
        ["replication"] => visit.ShowAsync<ReplicationPage>(),
        ["replication", var source, "dead-letters"] => visit.ShowAsync<DeadLettersPage>(("Source", source)),
        ["namespaces", _, .. var rest] => GetInNamespaceAsync(visit, rest),
        _ => throw NoSuchPage(),
    };

    public static Task PostAsync(Visit visit, string[] path) => Enter(visit, path) switch
    {
        ["login"] => SignIn.SubmitAsync(visit),
        ["logout"] => SignIn.LeaveAsync(visit),
        ["namespaces", _, "workflows", var id, var runId, var action] when RunActions.Exists(action) =>
            RunActions.SubmitAsync(visit, new() { WorkflowId = id, RunId = runId }, action),
        ["namespaces", _, "schedules", var id, var action] when ScheduleActions.Exists(action) =>
            ScheduleActions.SubmitAsync(visit, id, action),
        _ => throw NoSuchPage(),
    };

    private static Task GetInNamespaceAsync(Visit visit, string[] path) => path switch
    {
        [] => visit.GoToAsync(visit.Links.Workflows),
        ["workflows"] => visit.ShowAsync<WorkflowsPage>(),
        ["workflows", var id] => RunLinks.GoToCurrentAsync(visit, id),
        ["workflows", var id, var runId, .. var rest] => GetOfRunAsync(visit, new() { WorkflowId = id, RunId = runId }, rest),
        ["task-queues"] => visit.ShowAsync<TaskQueuesPage>(),
        ["task-queues", var name] => visit.ShowAsync<TaskQueuePage>(("Name", name)),
        ["schedules"] => visit.ShowAsync<SchedulesPage>(),
        ["schedules", var id] => visit.ShowAsync<SchedulePage>(("Id", id)),
        ["schedules", var id, var action] when ScheduleActions.Exists(action) =>
            visit.ShowAsync<ScheduleActionPage>(("Id", id), ("Action", action)),
        ["retries"] => visit.ShowAsync<RetriesPage>(),
        _ => throw NoSuchPage(),
    };

    private static Task GetOfRunAsync(Visit visit, Temporalio.Api.Common.V1.WorkflowExecution run, string[] path) => path switch
    {
        // Temporal has a tab for each of these.
        [] or ["history" or "timeline" or "pending-activities" or "workers" or "relationships" or "metadata", ..] =>
            visit.ShowAsync<RunPage>(("Execution", run)),
        ["history.json"] => RunLinks.DownloadAsync(visit, run),
        [var action] when RunActions.Exists(action) => visit.ShowAsync<RunActionPage>(("Execution", run), ("Action", action)),
        _ => throw NoSuchPage(),
    };

    /// <summary>Settles the namespace that the page and its links are about.</summary>
    private static string[] Enter(Visit visit, string[] path)
    {
        var space = path is ["namespaces", var named, ..] ? named
            : visit.Query("from") is [_, ..] remembered ? remembered
            : visit.User.May(Rights.Read, visit.Namespace) ? null
            : visit.User.Namespaces.Where(name => visit.User.May(Rights.Read, name)).Min(StringComparer.Ordinal);
        visit.Links = visit.Links with { Namespace = space ?? visit.Namespace };
        return path;
    }
}
