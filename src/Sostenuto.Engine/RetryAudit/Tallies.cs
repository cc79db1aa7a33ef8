using Sostenuto.Core.Activities;
using Sostenuto.Core.RetryStandards;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Engine.RetryAudit;

/// <summary>Counts into tallies, within bounds: types, policies and errors are all of a user's making.</summary>
internal static class Tallies
{
    /// <summary>Stands for all the activity types beyond the bound.</summary>
    private const string OtherTypes = "(others)";

    private const int MostTypes = 1_000;
    private const int MostPolicies = 12;
    private const int MostErrors = 50;
    private const int MostPolicyBytes = 2_000;
    private const int ErrorTypesOfLargePolicy = 16;

    public static ActivityTally Of(this Dictionary<string, ActivityTally> tallies, string activityType)
    {
        if (tallies.TryGetValue(activityType, out var tally)) return tally;
        var named = tallies.Count - (tallies.ContainsKey(OtherTypes) ? 1 : 0);
        if (named >= MostTypes && activityType != OtherTypes) return tallies.Of(OtherTypes);
        return tallies[activityType] = new() { ActivityType = activityType };
    }

    /// <summary>Returns whether the fact brings a policy that breaks other rules than any before it.</summary>
    public static bool Count(this ActivityTally tally, ActivityFact fact, string workflowType, long now)
    {
        tally.LastAt = Math.Max(tally.LastAt, now);
        switch (fact)
        {
            case PolicyUsed use:
                var scheduled = use is ActivityAsked { WasRefused: false } ? 1 : 0;
                tally.Scheduled += scheduled;
                return tally.Add(new PolicyTally
                {
                    Policy = Shortened(use.Policy),
                    LastAt = now,
                    LastWorkflowType = workflowType,
                    Scheduled = scheduled,
                    Refused = use is ActivityAsked { WasRefused: true } ? 1 : 0,
                });
            case AttemptStarted started:
                tally.Attempts++;
                if (started.Number > 1) tally.Retries++;
                break;
            case AttemptFailed failed: tally.Error(failed.ErrorType).Attempts++; break;
            case RetryHeld: tally.HeldRetries++; break;
            case ActivitySucceeded succeeded:
                tally.Succeeded++;
                foreach (var type in succeeded.EarlierErrorTypes) tally.Error(type).Recovered++;
                break;
            case ActivityFailed failed:
                tally.Failed++;
                if (failed.ExhaustedBy is { } lastError) tally.Error(lastError).Exhausted++;
                break;
        }

        return false;
    }

    /// <summary>Leaves out the policies that were last used before <paramref name="since"/>.</summary>
    public static void Add(this ActivityTally total, ActivityTally part, long since)
    {
        total.Scheduled += part.Scheduled;
        total.Attempts += part.Attempts;
        total.Retries += part.Retries;
        total.HeldRetries += part.HeldRetries;
        total.Succeeded += part.Succeeded;
        total.Failed += part.Failed;
        foreach (var policy in part.Policies.Where(policy => policy.LastAt >= since)) total.Add(policy);
        foreach (var error in part.Errors)
        {
            var sum = total.Error(error.ErrorType);
            sum.Attempts += error.Attempts;
            sum.Exhausted += error.Exhausted;
            sum.Recovered += error.Recovered;
        }
    }

    public static RetryPolicy? Parsed(this PolicyTally tally) => Stored.Message(tally.Policy, RetryPolicy.Parser);

    private static bool Add(this ActivityTally tally, PolicyTally use)
    {
        if (tally.Policies.FirstOrDefault(known => known.Policy == use.Policy) is { } same)
        {
            (same.Scheduled, same.Refused) = (same.Scheduled + use.Scheduled, same.Refused + use.Refused);
            if (use.LastAt >= same.LastAt) (same.LastAt, same.LastWorkflowType) = (use.LastAt, use.LastWorkflowType);
            return false;
        }

        // A policy makes room only for one that breaks the same rules, so that no violation is ever crowded out.
        var broken = RetryRule.BrokenBy(use.Parsed());
        var oldestAlike = tally.Policies.Where(known => RetryRule.BrokenBy(known.Parsed()).SequenceEqual(broken))
            .MinBy(known => known.LastAt);
        if (oldestAlike is not null && tally.Policies.Count >= MostPolicies) tally.Policies.Remove(oldestAlike);
        tally.Policies.Add(use);
        return oldestAlike is null;
    }

    private static ErrorTally Error(this ActivityTally tally, string type)
    {
        if (tally.Errors.FirstOrDefault(known => known.ErrorType == type) is { } same) return same;
        var error = new ErrorTally { ErrorType = type };
        if (tally.Errors.Count >= MostErrors && tally.Errors.MinBy(known => known.Attempts + known.HeadStart) is { } rarest)
        {
            tally.Errors.Remove(rarest);
            error.HeadStart = rarest.Attempts + rarest.HeadStart;
        }

        tally.Errors.Add(error);
        return error;
    }

    private static ByteString Shortened(ByteString stored)
    {
        if (stored.Length <= MostPolicyBytes) return stored;
        var policy = RetryPolicy.Parser.ParseFrom(stored);
        var kept = policy.NonRetryableErrorTypes.Take(ErrorTypesOfLargePolicy).Select(Excerpt.Of).ToList();
        policy.NonRetryableErrorTypes.Clear();
        policy.NonRetryableErrorTypes.Add(kept);
        return Stored.Bytes(policy);
    }
}
