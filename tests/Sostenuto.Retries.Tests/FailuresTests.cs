using Temporalio.Exceptions;

namespace Sostenuto.Retries.Tests;

public sealed class FailuresTests
{
    [Theory]
    [InlineData("InvalidInput")]
    [InlineData("InsufficientFunds")]
    [InlineData("Authorization")]
    [InlineData("NotFound")]
    [InlineData("Duplicate")]
    [InlineData("BusinessLogic")]
    public void Each_standard_type_has_its_failure(string name)
    {
        var inner = new IOException();
        object[] details = [7];
        var failure = (ApplicationFailureException)typeof(Failures).GetMethod(name).Invoke(null, ["No.", inner, details]);

        Assert.Equal(($"{name}Error", true, "No."), (failure.ErrorType, failure.NonRetryable, failure.Message));
        Assert.Same(inner, failure.InnerException);
        Assert.Equal(7, failure.Details.ElementAt<int>(0));
    }

    [Fact]
    public void A_type_of_ones_own_cannot_be_blank() =>
        Assert.Throws<ArgumentException>("errorType", () => Failures.OfType("", "No."));

    [ServerFact]
    public async Task A_failure_reaches_the_workflow_whole_after_one_attempt()
    {
        var (failure, attempts) =
            await FailingActivity.RunAsync(() => throw Failures.NotFound("No order.", new IOException("Gone."), ["order-1"]));

        Assert.Equal((ErrorTypes.NotFound, "No order.", 1), (failure.ErrorType, failure.Message, attempts));
        Assert.Equal("Gone.", failure.InnerException.Message);
        Assert.Equal("order-1", failure.Details.ElementAt<string>(0));
    }

    [ServerFact]
    public async Task The_sdk_calls_an_activity_that_is_not_registered_not_found_as_the_documentation_warns()
    {
        var (failure, attempts) = await FailingActivity.RunAsync(() => { }, registeredAs: "Another");
        Assert.Equal((ErrorTypes.NotFound, 0), (failure.ErrorType, attempts));
    }
}
