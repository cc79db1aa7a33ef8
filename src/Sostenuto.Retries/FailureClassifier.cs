using Temporalio.Worker.Interceptors;

namespace Sostenuto.Retries;

/// <summary>A worker interceptor that turns exceptions of activities, local ones too, into non-retryable failures.</summary>
/// <remarks>
/// The failure has the exception's message, and the exception as its cause. Cancellation, <c>CompleteAsyncException</c>,
/// every <c>ApplicationFailureException</c> and whatever is not mapped pass through untouched. An exception is also found
/// inside a <c>TargetInvocationException</c>, or alone inside an <c>AggregateException</c>. Workers may share a classifier,
/// and it may be added to while they run.
/// </remarks>
/// <example>
/// <code>
/// options.Interceptors = [new FailureClassifier().Map&lt;KeyNotFoundException&gt;(ErrorTypes.NotFound)];
/// </code>
/// </example>
public sealed class FailureClassifier : IWorkerInterceptor
{
    private readonly ExceptionMappings _mappings = new();

    /// <summary>Maps a class of exception, with its subclasses, to a type of error.</summary>
    /// <remarks>
    /// The mapping of the most derived class wins. Of one class's mappings, those with a condition are tried first, in the
    /// order in which they were added.
    /// </remarks>
    /// <typeparam name="TException">The class.</typeparam>
    /// <param name="errorType">One of <see cref="ErrorTypes"/>, or a type of your own.</param>
    /// <param name="when">A condition, such as an HTTP status. One that throws is logged, and counts as not met.</param>
    /// <returns>This classifier.</returns>
    /// <exception cref="ArgumentException">
    /// The type is blank, the class is one that always passes through, or it is mapped without a condition twice.
    /// </exception>
    public FailureClassifier Map<TException>(string errorType, Func<TException, bool>? when = null)
        where TException : Exception
    {
        _mappings.Add(
            typeof(TException),
            ErrorTypes.Checked(errorType, nameof(errorType)),
            when is null ? null : exception => when((TException)exception));
        return this;
    }

    ActivityInboundInterceptor IWorkerInterceptor.InterceptActivity(ActivityInboundInterceptor nextInterceptor) =>
        new Classifying(nextInterceptor, _mappings);

    WorkflowInboundInterceptor IWorkerInterceptor.InterceptWorkflow(WorkflowInboundInterceptor nextInterceptor) =>
        nextInterceptor;

    NexusOperationInboundInterceptor IWorkerInterceptor.InterceptNexusOperation(
        NexusOperationInboundInterceptor nextInterceptor) => nextInterceptor;

    private sealed class Classifying(ActivityInboundInterceptor next, ExceptionMappings mappings)
        : ActivityInboundInterceptor(next)
    {
        public override async Task<object?> ExecuteActivityAsync(ExecuteActivityInput input)
        {
            try
            {
                return await base.ExecuteActivityAsync(input).ConfigureAwait(false);
            }
            catch (Exception thrown) when (mappings.Classify(thrown) is { } failure)
            {
                throw failure;
            }
        }
    }
}
