using System.Net;
using System.Reflection;
using Temporalio.Activities;
using Temporalio.Exceptions;
using Temporalio.Worker.Interceptors;

namespace Sostenuto.Retries.Tests;

public sealed class FailureClassifierTests
{
    private readonly FailureClassifier _classifier = new();

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_mapped_exception_is_not_retried_and_stays_as_the_cause(bool local)
    {
        static void OpenTheLedger() => throw new FileNotFoundException("No ledger.");
        _classifier.Map<IOException>(ErrorTypes.NotFound);

        var (failure, attempts) = await FailingActivity.RunAsync(OpenTheLedger, _classifier, local);

        Assert.Equal((ErrorTypes.NotFound, "No ledger.", 1), (failure.ErrorType, failure.Message, attempts));
        var cause = Assert.IsType<ApplicationFailureException>(failure.InnerException);
        Assert.Equal(nameof(FileNotFoundException), cause.ErrorType);
        Assert.Contains(nameof(OpenTheLedger), cause.Failure.StackTrace);
    }

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_unmapped_exception_is_retried_even_if_a_condition_throws(bool local)
    {
        _classifier.Map<IOException>(ErrorTypes.NotFound).Map<Exception>("Other", when: _ => throw new FormatException());

        var (failure, attempts) = await FailingActivity.RunAsync(() => throw new TimeoutException(), _classifier, local);

        Assert.Equal((nameof(TimeoutException), FailingActivity.MostAttempts), (failure.ErrorType, attempts));
    }

    [Fact]
    public async Task The_most_derived_class_wins_whatever_the_order()
    {
        _classifier.Map<IOException>("IO").Map<FileNotFoundException>("File").Map<Exception>("Any", when: _ => true);

        Assert.Equal("File", await TypeAsync(new FileNotFoundException()));
        Assert.Equal("IO", await TypeAsync(new EndOfStreamException()));
        Assert.Equal("Any", await TypeAsync(new FormatException()));
    }

    [Fact]
    public async Task Conditions_come_first_in_the_order_of_adding()
    {
        _classifier
            .Map<HttpRequestException>("Http")
            .Map<HttpRequestException>("Faulty", when: _ => throw new FormatException())
            .Map<HttpRequestException>("Missing", when: e => e.StatusCode == HttpStatusCode.NotFound)
            .Map<HttpRequestException>("Refused", when: e => e.StatusCode < HttpStatusCode.InternalServerError);

        Assert.Equal("Missing", await TypeAsync(new HttpRequestException("", null, HttpStatusCode.NotFound)));
        Assert.Equal("Refused", await TypeAsync(new HttpRequestException("", null, HttpStatusCode.Forbidden)));
        Assert.Equal("Http", await TypeAsync(new HttpRequestException("", null, HttpStatusCode.BadGateway)));
    }

    [Fact]
    public async Task A_lone_exception_is_found_inside_its_wrappers()
    {
        _classifier.Map<IOException>("IO").Map<AggregateException>("Several");
        var real = new IOException();

        Assert.Same(real, (await ThroughAsync(new AggregateException(new TargetInvocationException(real)))).InnerException);
        Assert.Equal("Several", await TypeAsync(new AggregateException(real, real)));
        Assert.Equal("Several", await TypeAsync(new AggregateException(new FormatException())));
        Assert.IsType<FormatException>(await ThroughAsync(new FormatException("", real)));
    }

    [Fact]
    public async Task What_the_sdk_gives_a_meaning_passes_even_a_mapping_of_everything()
    {
        _classifier.Map<Exception>("Any");
        Exception[] untouched =
        [
            new TaskCanceledException(),
            new CompleteAsyncException(),
            new ApplicationFailureException("Again."),
            Failures.Duplicate("Twice."),
            new AggregateException(new OperationCanceledException()),
        ];

        foreach (var exception in untouched) Assert.Same(exception, await ThroughAsync(exception));
    }

    [Fact]
    public void A_mapping_that_could_never_apply_is_refused()
    {
        _classifier.Map<IOException>("IO");

        Assert.Throws<ArgumentException>("errorType", () => _classifier.Map<FormatException>(null));
        Assert.Contains("already", Assert.Throws<ArgumentException>(() => _classifier.Map<IOException>("Again")).Message);
        Assert.Contains("pass", Assert.Throws<ArgumentException>(() => _classifier.Map<TaskCanceledException>("A")).Message);
    }

    [Fact]
    public Task Mappings_can_be_added_while_others_are_in_use() => Parallel.ForAsync(0, 500, async (number, _) =>
    {
        _classifier.Map<IOException>($"Type{number}", when: e => e.HResult == number);
        Assert.Equal($"Type{number}", await TypeAsync(new IOException("", number)));
    });

    private async Task<string> TypeAsync(Exception thrown) =>
        Assert.IsType<ApplicationFailureException>(await ThroughAsync(thrown)).ErrorType;

    private Task<Exception> ThroughAsync(Exception thrown) => Assert.ThrowsAnyAsync<Exception>(
        () => ((IWorkerInterceptor)_classifier).InterceptActivity(new Throwing(thrown)).ExecuteActivityAsync(null));

    private sealed class Throwing(Exception exception) : ActivityInboundInterceptor(null)
    {
        public override Task<object> ExecuteActivityAsync(ExecuteActivityInput input) => throw exception;
    }
}
