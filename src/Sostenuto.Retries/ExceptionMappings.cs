using System.Reflection;
using Microsoft.Extensions.Logging;
using Temporalio.Activities;
using Temporalio.Exceptions;

namespace Sostenuto.Retries;

/// <summary>Which exception becomes which type of error.</summary>
internal sealed class ExceptionMappings
{
    // The SDK gives each of these a meaning of its own.
    private static readonly Type[] PassedThrough =
    [
        typeof(OperationCanceledException),
        typeof(CanceledFailureException),
        typeof(CompleteAsyncException),
        typeof(ApplicationFailureException),
    ];

    private static readonly Action<ILogger, string, string, Exception> LogFaultyCondition = LoggerMessage.Define<string, string>(
        LogLevel.Warning, default, "The condition for mapping {ExceptionClass} to {ErrorType} threw, and counts as not met");

    private readonly object _adding = new();

    // Replaced and never changed, so that activities read it without a lock.
    private volatile Mapping[] _mappings = [];

    public void Add(Type exceptionClass, string errorType, Func<Exception, bool>? condition)
    {
        if (PassesThrough(exceptionClass))
        {
            throw new ArgumentException(
                $"{exceptionClass.Name} cannot be mapped: cancellation, asynchronous completion and application failures " +
                "always pass through.");
        }

        lock (_adding)
        {
            if (condition is null && _mappings.Any(other => other.Class == exceptionClass && other.Condition is null))
                throw new ArgumentException($"{exceptionClass.Name} is mapped without a condition already.");

            Mapping[] all = [.. _mappings, new(exceptionClass, errorType, condition)];
            _mappings = [.. all.OrderByDescending(each => Depth(each.Class)).ThenBy(each => each.Condition is null)];
        }
    }

    /// <summary>The failure to throw in place of an exception, if there is one.</summary>
    public ApplicationFailureException? Classify(Exception thrown)
    {
        var cause = thrown;
        while (Wrapped(cause) is { } inner) cause = inner;
        if (PassesThrough(cause.GetType())) return null;
        return Match(cause) ?? (cause == thrown ? null : Match(thrown));
    }

    private ApplicationFailureException? Match(Exception exception) =>
        Array.Find(_mappings, mapping => mapping.Matches(exception)) is { } found
            ? Failures.OfType(found.ErrorType, exception.Message, exception)
            : null;

    // A subclass of AggregateException is somebody's own exception, and more than a wrapper.
    private static Exception? Wrapped(Exception exception) => exception switch
    {
        TargetInvocationException => exception.InnerException,
        AggregateException { InnerExceptions.Count: 1 } when exception.GetType() == typeof(AggregateException) =>
            exception.InnerException,
        _ => null,
    };

    private static bool PassesThrough(Type exceptionClass) => PassedThrough.Any(type => type.IsAssignableFrom(exceptionClass));

    private static int Depth(Type type) => type.BaseType is { } parent ? Depth(parent) + 1 : 0;

    private sealed class Mapping(Type exceptionClass, string errorType, Func<Exception, bool>? condition)
    {
        public Type Class => exceptionClass;

        public string ErrorType => errorType;

        public Func<Exception, bool>? Condition => condition;

        public bool Matches(Exception exception)
        {
            try
            {
                return Class.IsInstanceOfType(exception) && (Condition is null || Condition(exception));
            }
            catch (Exception fault)
            {
                if (ActivityExecutionContext.HasCurrent)
                    LogFaultyCondition(ActivityExecutionContext.Current.Logger, Class.Name, ErrorType, fault);
                return false;
            }
        }
    }
}
