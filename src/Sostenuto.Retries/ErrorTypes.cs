namespace Sostenuto.Retries;

/// <summary>The standard types of error that no retry can mend.</summary>
public static class ErrorTypes
{
    /// <summary>The activity's arguments are malformed or out of range.</summary>
    public const string InvalidInput = "InvalidInputError";

    /// <summary>The account cannot cover the amount.</summary>
    public const string InsufficientFunds = "InsufficientFundsError";

    /// <summary>The caller is not allowed to do this.</summary>
    public const string Authorization = "AuthorizationError";

    /// <summary>What the activity works on does not exist.</summary>
    /// <remarks>The SDK also gives this type to an activity that is not registered on the worker that received it.</remarks>
    public const string NotFound = "NotFoundError";

    /// <summary>What the activity would create exists already.</summary>
    public const string Duplicate = "DuplicateError";

    /// <summary>A rule of the business forbids this.</summary>
    public const string BusinessLogic = "BusinessLogicError";

    /// <summary>All six, for the <c>NonRetryableErrorTypes</c> of a policy.</summary>
    public static IReadOnlyList<string> All { get; } =
        [InvalidInput, InsufficientFunds, Authorization, NotFound, Duplicate, BusinessLogic];

    internal static string Checked(string errorType, string parameterName) => string.IsNullOrWhiteSpace(errorType)
        ? throw new ArgumentException("An error type cannot be null or blank.", parameterName)
        : errorType;
}
