using Temporalio.Exceptions;

namespace Sostenuto.Retries;

/// <summary>Failures that are not retried, whatever the policy: <c>throw Failures.NotFound("No such order.")</c>.</summary>
public static class Failures
{
    /// <summary>Makes a failure of the type <see cref="ErrorTypes.InvalidInput"/>.</summary>
    /// <param name="message">What went wrong.</param>
    /// <param name="inner">The exception that caused it.</param>
    /// <param name="details">Values for the workflow, which reads them from the failure's <c>Details</c>.</param>
    /// <returns>The exception to throw.</returns>
    public static ApplicationFailureException InvalidInput(
        string message, Exception? inner = null, IReadOnlyCollection<object?>? details = null) =>
        OfType(ErrorTypes.InvalidInput, message, inner, details);

    /// <summary>Makes a failure of the type <see cref="ErrorTypes.InsufficientFunds"/>.</summary>
    /// <inheritdoc cref="InvalidInput" path="/param|/returns"/>
    public static ApplicationFailureException InsufficientFunds(
        string message, Exception? inner = null, IReadOnlyCollection<object?>? details = null) =>
        OfType(ErrorTypes.InsufficientFunds, message, inner, details);

    /// <summary>Makes a failure of the type <see cref="ErrorTypes.Authorization"/>.</summary>
    /// <inheritdoc cref="InvalidInput" path="/param|/returns"/>
    public static ApplicationFailureException Authorization(
        string message, Exception? inner = null, IReadOnlyCollection<object?>? details = null) =>
        OfType(ErrorTypes.Authorization, message, inner, details);

    /// <summary>Makes a failure of the type <see cref="ErrorTypes.NotFound"/>.</summary>
    /// <inheritdoc cref="InvalidInput" path="/param|/returns"/>
    public static ApplicationFailureException NotFound(
        string message, Exception? inner = null, IReadOnlyCollection<object?>? details = null) =>
        OfType(ErrorTypes.NotFound, message, inner, details);

    /// <summary>Makes a failure of the type <see cref="ErrorTypes.Duplicate"/>.</summary>
    /// <inheritdoc cref="InvalidInput" path="/param|/returns"/>
    public static ApplicationFailureException Duplicate(
        string message, Exception? inner = null, IReadOnlyCollection<object?>? details = null) =>
        OfType(ErrorTypes.Duplicate, message, inner, details);

    /// <summary>Makes a failure of the type <see cref="ErrorTypes.BusinessLogic"/>.</summary>
    /// <inheritdoc cref="InvalidInput" path="/param|/returns"/>
    public static ApplicationFailureException BusinessLogic(
        string message, Exception? inner = null, IReadOnlyCollection<object?>? details = null) =>
        OfType(ErrorTypes.BusinessLogic, message, inner, details);

    /// <summary>Makes a failure of a type of your own.</summary>
    /// <param name="errorType">The type, such as <c>CardExpiredError</c>.</param>
    /// <param name="message">What went wrong.</param>
    /// <param name="inner">The exception that caused it.</param>
    /// <param name="details">Values for the workflow, which reads them from the failure's <c>Details</c>.</param>
    /// <returns>The exception to throw.</returns>
    /// <exception cref="ArgumentException">The type is null or blank.</exception>
    public static ApplicationFailureException OfType(
        string errorType, string message, Exception? inner = null, IReadOnlyCollection<object?>? details = null) =>
        new(message, inner, ErrorTypes.Checked(errorType, nameof(errorType)), nonRetryable: true, details);
}
