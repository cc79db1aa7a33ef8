using Sostenuto.Core.Runs;
using Conflict = Temporalio.Api.Enums.V1.WorkflowIdConflictPolicy;
using Reuse = Temporalio.Api.Enums.V1.WorkflowIdReusePolicy;

namespace Sostenuto.Core.Tests.Runs;

public sealed class IdPolicyTests
{
    [Theory]
    [InlineData("open", Reuse.Unspecified, Conflict.Unspecified, "AlreadyExists")]
    [InlineData("open", Reuse.RejectDuplicate, Conflict.UseExisting, "UseCurrent")]
    [InlineData("open", Reuse.Unspecified, Conflict.TerminateExisting, "StartNew")]
    [InlineData("open", (Reuse)4, Conflict.Unspecified, "StartNew")]
    [InlineData("completed", Reuse.Unspecified, Conflict.UseExisting, "StartNew")]
    [InlineData("completed", Reuse.RejectDuplicate, Conflict.Unspecified, "AlreadyExists")]
    [InlineData("completed", Reuse.AllowDuplicateFailedOnly, Conflict.Unspecified, "AlreadyExists")]
    [InlineData("terminated", Reuse.AllowDuplicateFailedOnly, Conflict.Unspecified, "StartNew")]
    [InlineData("terminated", Reuse.RejectDuplicate, Conflict.Unspecified, "AlreadyExists")]
    public void The_conflict_policy_governs_an_open_run_and_the_reuse_policy_a_closed_one(
        string state, Reuse reuse, Conflict conflict, string expected)
    {
        var current = Scenario.InFirstTask();
        if (state == "completed") current.Complete(CompleteWorkflow());
        if (state == "terminated") current.Terminate();
        var request = new StartWorkflowExecutionRequest
        {
            RequestId = "other",
            WorkflowIdReusePolicy = reuse,
            WorkflowIdConflictPolicy = conflict,
        };

        if (expected == "AlreadyExists")
        {
            Scenario.Refused(RefusalCode.AlreadyExists, () => IdPolicies.Decide(current.Run, request, signal: null));
        }
        else
        {
            Assert.Equal(expected, $"{IdPolicies.Decide(current.Run, request, signal: null)}");
        }

        request.RequestId = "start";
        Assert.Equal(StartDecision.Repeat, IdPolicies.Decide(current.Run, request, signal: null));
    }

    [Fact]
    public void A_repeated_signal_with_start_does_not_restart_the_run_that_it_finished()
    {
        var current = new Scenario().Start().Signal("again").PollTask().Complete(CompleteWorkflow());
        Assert.Equal(
            StartDecision.UseCurrent,
            IdPolicies.Decide(current.Run, new() { RequestId = "again" }, new() { RequestId = "again" }));
        Assert.Equal(
            StartDecision.StartNew,
            IdPolicies.Decide(current.Run, new() { RequestId = "new" }, new() { RequestId = "new" }));
    }
}
