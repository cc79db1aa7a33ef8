using Temporalio.Common;

namespace Sostenuto.Retries.Tests;

public sealed class RetryPoliciesTests
{
    private static readonly string[] StandardTypes =
    [
        "InvalidInputError", "InsufficientFundsError", "AuthorizationError", "NotFoundError", "DuplicateError",
        "BusinessLogicError",
    ];

    [Theory]
    [InlineData("Default", 1, 2, 30, 5)]
    [InlineData("Transient", 0.5, 2, 10, 10)]
    [InlineData("ExternalApi", 2, 3, 120, 5)]
    [InlineData("Infrastructure", 5, 2, 300, 20)]
    [InlineData("ApiCall", 2, 2, 30, 5)]
    [InlineData("Database", 0.5, 2, 10, 8)]
    [InlineData("FileIO", 1, 2, 30, 3)]
    [InlineData("Messaging", 5, 2, 120, 10)]
    [InlineData("Payment", 2, 2, 30, 3)]
    public void A_policy_has_the_numbers_of_the_standard_whatever_was_done_to_an_earlier_copy(
        string name, double initialSeconds, float coefficient, double maximumSeconds, int attempts)
    {
        RetryPolicy Read() => (RetryPolicy)typeof(RetryPolicies).GetProperty(name).GetValue(null);
        Read().MaximumAttempts = 99;

        var policy = Read();
        Assert.Equal(TimeSpan.FromSeconds(initialSeconds), policy.InitialInterval);
        Assert.Equal(coefficient, policy.BackoffCoefficient);
        Assert.Equal(TimeSpan.FromSeconds(maximumSeconds), policy.MaximumInterval);
        Assert.Equal(attempts, policy.MaximumAttempts);
        Assert.Equal(StandardTypes, policy.NonRetryableErrorTypes);
    }

    [Fact]
    public void The_shared_list_of_types_cannot_be_changed() =>
        Assert.Throws<NotSupportedException>(() => ((IList<string>)RetryPolicies.Default.NonRetryableErrorTypes)[0] = "Other");

    [Fact]
    public void Extending_a_policy_copies_it_and_lists_each_type_once()
    {
        var original = RetryPolicies.Payment;
        var extended = original.WithNonRetryable("CardExpired", ErrorTypes.NotFound, "CardExpired");

        Assert.Equal([.. StandardTypes, "CardExpired"], extended.NonRetryableErrorTypes);
        Assert.Equal(RetryPolicies.Payment, original);
        Assert.Equal(original, extended with { NonRetryableErrorTypes = ErrorTypes.All });
        Assert.Equal(["A"], new RetryPolicy().WithNonRetryable("A").NonRetryableErrorTypes);
    }

    [Fact]
    public void Extending_refuses_bad_arguments()
    {
        Assert.Throws<ArgumentNullException>("policy", () => RetryPolicies.WithNonRetryable(null, "A"));
        Assert.Throws<ArgumentNullException>("errorTypes", () => RetryPolicies.Default.WithNonRetryable(null));
        Assert.Throws<ArgumentException>("errorTypes", () => RetryPolicies.Default.WithNonRetryable("A", " "));
    }
}
