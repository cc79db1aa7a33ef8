using System.Diagnostics.CodeAnalysis;
using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Retries;

/// <summary>The failures that the server makes, and the bounds on those that it is given.</summary>
internal static class Failures
{
    // Protobuf parsers give up at 100 levels. A longer chain of causes could be stored but never read again.
    private const int DeepestCause = 64;

    private const string Source = "Server";

    public static Failure Server(string message) => new()
    {
        Message = message,
        ServerFailureInfo = new() { NonRetryable = true },
    };

    /// <summary>For the failures that SDKs recognise by their type.</summary>
    public static Failure Application(string type, string message) =>
        new() { Message = message, Source = Source, ApplicationFailureInfo = new() { Type = type, NonRetryable = true } };

    public static Failure WorkflowTimeout() => Timeout("workflow timeout", TimeoutType.StartToClose);

    public static Failure Timeout(string message, TimeoutType type) =>
        new() { Message = message, Source = Source, TimeoutFailureInfo = new() { TimeoutType = type } };

    /// <summary>
    /// Returns the failure itself if it is within bounds, and otherwise a shortened copy that is retried in the same way.
    /// </summary>
    [return: NotNullIfNotNull(nameof(failure))]
    public static Failure? Fit(Failure? failure, long limitBytes)
    {
        if (failure is null) return null;
        if (CauseAt(failure, DeepestCause)?.Cause is not null)
        {
            failure = failure.Clone();
            CauseAt(failure, DeepestCause)?.Cause = null;
        }

        return failure.CalculateSize() <= limitBytes ? failure : Shorten(failure, limitBytes);
    }

    private static Failure? CauseAt(Failure? failure, int depth) =>
        depth == 0 || failure is null ? failure : CauseAt(failure.Cause, depth - 1);

    private static Failure Shorten(Failure failure, long limitBytes)
    {
        // Three texts, at up to three bytes a character, and room to spare for the rest.
        var length = (int)(limitBytes / 10);
        var shortened = new Failure
        {
            Message = Excerpt.Cut(failure.Message, length),
            StackTrace = Excerpt.Cut(failure.StackTrace, length),
        };
        if (failure.ApplicationFailureInfo is { } error)
        {
            shortened.ApplicationFailureInfo = new()
            {
                Type = Excerpt.Cut(error.Type, length),
                NonRetryable = error.NonRetryable,
                NextRetryDelay = error.NextRetryDelay,
                Category = error.Category,
            };
        }
        else
        {
            shortened.ServerFailureInfo = new();
        }

        return shortened;
    }
}
