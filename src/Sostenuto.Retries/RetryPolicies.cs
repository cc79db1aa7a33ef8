using Temporalio.Common;
using static System.TimeSpan;

namespace Sostenuto.Retries;

/// <summary>The standard retry policies. Each backs off, gives up, and retries none of <see cref="ErrorTypes.All"/>.</summary>
/// <remarks>
/// Every read gives a new policy, so a change to one reaches nobody else. Vary one with a <c>with</c> expression:
/// <c>RetryPolicies.Database with { MaximumAttempts = 5 }</c>.
/// </remarks>
public static class RetryPolicies
{
    /// <summary>Where no other fits: 5 attempts, with waits that double from 1 s up to 30 s.</summary>
    public static RetryPolicy Default => Create(FromSeconds(1), 2, FromSeconds(30), attempts: 5);

    /// <summary>For faults that pass quickly: 10 attempts, with waits that double from 500 ms up to 10 s.</summary>
    public static RetryPolicy Transient => Create(FromMilliseconds(500), 2, FromSeconds(10), attempts: 10);

    /// <summary>For somebody else's service: 5 attempts, with waits that triple from 2 s up to 2 min.</summary>
    public static RetryPolicy ExternalApi => Create(FromSeconds(2), 3, FromMinutes(2), attempts: 5);

    /// <summary>For what is slow to come back: 20 attempts, with waits that double from 5 s up to 5 min.</summary>
    public static RetryPolicy Infrastructure => Create(FromSeconds(5), 2, FromMinutes(5), attempts: 20);

    /// <summary>For a call to an API: 5 attempts, with waits that double from 2 s up to 30 s.</summary>
    public static RetryPolicy ApiCall => Create(FromSeconds(2), 2, FromSeconds(30), attempts: 5);

    /// <summary>For work in a database: 8 attempts, with waits that double from 500 ms up to 10 s.</summary>
    public static RetryPolicy Database => Create(FromMilliseconds(500), 2, FromSeconds(10), attempts: 8);

    /// <summary>For reading and writing files: 3 attempts, with waits that double from 1 s up to 30 s.</summary>
    public static RetryPolicy FileIO => Create(FromSeconds(1), 2, FromSeconds(30), attempts: 3);

    /// <summary>For sending email or SMS: 10 attempts, with waits that double from 5 s up to 2 min.</summary>
    public static RetryPolicy Messaging => Create(FromSeconds(5), 2, FromMinutes(2), attempts: 10);

    /// <summary>For moving money: 3 attempts, with waits that double from 2 s up to 30 s.</summary>
    public static RetryPolicy Payment => Create(FromSeconds(2), 2, FromSeconds(30), attempts: 3);

    /// <summary>Copies a policy, and adds to the errors that the copy does not retry.</summary>
    /// <param name="policy">Any policy. It is not changed.</param>
    /// <param name="errorTypes">
    /// The types to add. That of an ordinary exception is the name of its class, such as <c>nameof(FormatException)</c>.
    /// </param>
    /// <returns>The copy, which lists each type once.</returns>
    /// <exception cref="ArgumentException">An argument is null, or a type is blank.</exception>
    public static RetryPolicy WithNonRetryable(this RetryPolicy policy, params string[] errorTypes)
    {
        if (policy is null) throw new ArgumentNullException(nameof(policy));
        if (errorTypes is null) throw new ArgumentNullException(nameof(errorTypes));
        var added = errorTypes.Select(type => ErrorTypes.Checked(type, nameof(errorTypes)));
        return policy with { NonRetryableErrorTypes = [.. (policy.NonRetryableErrorTypes ?? []).Union(added)] };
    }

    private static RetryPolicy Create(TimeSpan initial, float coefficient, TimeSpan maximum, int attempts) => new()
    {
        InitialInterval = initial,
        BackoffCoefficient = coefficient,
        MaximumInterval = maximum,
        MaximumAttempts = attempts,
        NonRetryableErrorTypes = ErrorTypes.All,
    };
}
