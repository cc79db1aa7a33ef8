using Temporalio.Api.Common.V1;
using Temporalio.Api.Failure.V1;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>Decides which error messages must be Temporal's own words, because programs match on them.</summary>
internal static class ErrorMessages
{
    public static bool MayDiffer(Mismatch mismatch) => mismatch switch
    {
        { Field: "GrpcStatus.message", Parent: GrpcStatus status } => !IsMatchedOn(status),
        { Field: "OperationStatus.message" } => true,

        // The failure of a task with a bad command begins with the name of its cause.
        { Field: "Failure.message", Parent: Failure { ServerFailureInfo.NonRetryable: false } } =>
            mismatch.Temporal.Split(':')[0] == mismatch.Sostenuto.Split(':')[0],
        _ => false,
    };

    private static bool IsMatchedOn(GrpcStatus status) =>
        (Code)status.Code is Code.NotFound or Code.AlreadyExists || status.Message.Contains("exceeds limit");
}
