using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Twins;

/// <summary>The twin tests are worth something only if their comparison finds what differs.</summary>
public sealed class VerdictTests
{
    [Fact]
    public void Ids_and_times_may_differ()
    {
        Assert.Empty(Verdict.Of(Transcript(Started(NewId(), 1)), Transcript(Started(NewId(), 2))));
    }

    [Fact]
    public void An_id_that_one_server_repeats_must_be_repeated_by_the_other()
    {
        var id = NewId();
        var problems = Verdict.Of(Transcript(Started(id), Started(id)), Transcript(Started(NewId()), Started(NewId())));
        Assert.Contains("workflow_execution.run_id", Assert.Single(problems));
    }

    [Fact]
    public void A_value_a_missing_time_a_refusal_and_a_missing_call_are_each_reported()
    {
        var (id, refusal) = (NewId(), new GrpcStatus { Code = 5, Message = "gone" });
        Assert.Contains("attempt", Problem(Started(id), Started(id).With(task => task.Attempt = 2)));
        Assert.Contains("started_time", Problem(Started(id), Started(id).With(task => task.StartedTime = null)));
        Assert.Contains("gone", Problem(Started(id), refusal));
        Assert.Contains("2 calls", Assert.Single(Verdict.Of(Transcript(refusal, refusal), Transcript(refusal))));
    }

    [Fact]
    public void The_words_of_a_refusal_count_only_where_programs_match_on_them()
    {
        Assert.Contains("ours", Problem(Refusal(5, "theirs"), Refusal(5, "ours")));
        Assert.Contains("code", Problem(Refusal(3, "theirs"), Refusal(9, "ours")));
        Assert.Empty(Verdict.Of(Transcript(Refusal(3, "theirs")), Transcript(Refusal(3, "ours"))));
    }

    [Fact]
    public void A_listed_difference_that_does_not_show_is_reported()
    {
        Exchange[] transcript = [new("call", Started(NewId()), ResetDifferences.RepeatedReset)];
        Assert.Contains(ResetDifferences.RepeatedReset.Case, Assert.Single(Verdict.Of(transcript, transcript)));
    }

    private static string NewId() => Guid.NewGuid().ToString();

    private static GrpcStatus Refusal(int code, string message) => new() { Code = code, Message = message };

    private static PollWorkflowTaskQueueResponse Started(string runId, long at = 1) =>
        new() { WorkflowExecution = new() { RunId = runId }, Attempt = 1, StartedTime = new() { Seconds = at } };

    private static string Problem(IMessage theirs, IMessage ours) =>
        Assert.Single(Verdict.Of(Transcript(theirs), Transcript(ours)));

    private static List<Exchange> Transcript(params IMessage[] answers) =>
        [.. answers.Select(each => new Exchange("call", each, null))];
}
