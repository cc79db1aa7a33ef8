using Sostenuto.Core.Retries;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;

namespace Sostenuto.Core.Tests.Retries;

public sealed class RetryPolicyTests
{
    [Theory]
    [InlineData("""{ "maximumAttempts": -1 }""", "retry_policy.maximum_attempts")]
    [InlineData("""{ "initialInterval": "-1s" }""", "retry_policy.initial_interval")]
    [InlineData("""{ "maximumInterval": "-1s" }""", "retry_policy.maximum_interval")]
    [InlineData("""{ "initialInterval": "5s", "maximumInterval": "2s" }""", "retry_policy.maximum_interval")]
    [InlineData("""{ "backoffCoefficient": 0.9 }""", "retry_policy.backoff_coefficient")]
    [InlineData("""{ "backoffCoefficient": "NaN" }""", "retry_policy.backoff_coefficient")]
    [InlineData("""{ "nonRetryableErrorTypes": ["TemporalTimeout:Soon"] }""", "retry_policy.non_retryable_error_types")]
    public void A_bad_policy_is_refused_by_the_name_of_its_field(string json, string field)
    {
        var policy = RetryPolicy.Parser.ParseJson(json);
        var refusal = Scenario.Refused(RefusalCode.InvalidArgument, () => RetryPolicies.Validate(policy, RetryDefaults.Standard));
        Assert.StartsWith(field, refusal.Message);

        policy.MaximumAttempts = 1;
        RetryPolicies.Validate(policy, RetryDefaults.Standard);
    }

    [Fact]
    public void A_backoff_that_overflows_stays_at_the_maximum()
    {
        var policy = RetryPolicies.WithDefaults(new() { BackoffCoefficient = 1e300 }, RetryDefaults.Standard);
        Assert.Equal(
            (RetryState.InProgress, 100_000_000),
            RetryPolicies.Decide(policy, attempt: 5_000, Error(), now: 0, expiresAt: 0));
    }

    [Fact]
    public void A_chain_of_causes_is_cut_before_it_makes_its_history_unreadable()
    {
        var failure = Enumerable.Range(0, 98).Aggregate(Error(), (cause, _) => new(Error()) { Cause = cause });
        var run = Scenario.InFirstTask()
            .Complete(ScheduleActivity(adjust: a => a.RetryPolicy = new() { MaximumAttempts = 1 }))
            .PollActivity().FailActivity(failure);

        var task = new PollWorkflowTaskQueueResponse { History = new History { Events = { run.World.History } } };
        Assert.Equal(task, PollWorkflowTaskQueueResponse.Parser.ParseFrom(task.ToByteArray()));
    }
}
