namespace Sostenuto.Web.Serving;

internal static class Statuses
{
    public static int Of(RefusalCode code) => code switch
    {
        RefusalCode.InvalidArgument => StatusCodes.Status400BadRequest,
        RefusalCode.Unauthenticated => StatusCodes.Status401Unauthorized,
        RefusalCode.PermissionDenied => StatusCodes.Status403Forbidden,
        RefusalCode.NotFound => StatusCodes.Status404NotFound,
        RefusalCode.AlreadyExists or RefusalCode.FailedPrecondition or RefusalCode.Aborted => StatusCodes.Status409Conflict,
        RefusalCode.ResourceExhausted => StatusCodes.Status429TooManyRequests,
        RefusalCode.Unavailable or RefusalCode.DeadlineExceeded => StatusCodes.Status503ServiceUnavailable,
        _ => StatusCodes.Status500InternalServerError,
    };
}
