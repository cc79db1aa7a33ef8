using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Core.Requests;

/// <summary>The reasons to refuse a call, numbered as gRPC numbers its status codes.</summary>
internal enum RefusalCode
{
    InvalidArgument = 3,
    DeadlineExceeded = 4,
    NotFound = 5,
    AlreadyExists = 6,
    PermissionDenied = 7,
    ResourceExhausted = 8,
    FailedPrecondition = 9,
    Aborted = 10,
    Unimplemented = 12,
    Internal = 13,
    Unavailable = 14,
    Unauthenticated = 16,
}

/// <summary>An answer to the caller, not a fault. The core throws it only before it has changed anything.</summary>
internal sealed class RefusalException(RefusalCode code, string message, IMessage? detail = null) : Exception(message)
{
    public RefusalCode Code => code;

    /// <summary>Set if the message has to be <see cref="TemporalWords"/>. It names the field, and gives the figures.</summary>
    public string? Particulars { get; init; }

    /// <summary>What an SDK picks its exception type from. A refusal from another node has it packed already.</summary>
    public Any? PackedDetail => detail is null or Any ? (Any?)detail : Any.Pack(detail);

    /// <summary>Whether the namespace takes no writes in this cluster. That says nothing about the request.</summary>
    public bool IsNotActive => detail is NamespaceNotActiveFailure
        || (detail is Any packed && packed.Is(NamespaceNotActiveFailure.Descriptor));

    public static RefusalException Invalid(string message) => new(RefusalCode.InvalidArgument, message);

    public static RefusalException NotFound(string message) => new(RefusalCode.NotFound, message, new NotFoundFailure());

    public static RefusalException Unmet(string message) => new(RefusalCode.FailedPrecondition, message);

    public static RefusalException Unimplemented(string feature) =>
        new(RefusalCode.Unimplemented, $"Sostenuto does not support {feature}.");

    public static RefusalException Exhausted(
        ResourceExhaustedCause cause, string message, ResourceExhaustedScope scope = ResourceExhaustedScope.Namespace) =>
        new(RefusalCode.ResourceExhausted, message, new ResourceExhaustedFailure { Cause = cause, Scope = scope });
}
