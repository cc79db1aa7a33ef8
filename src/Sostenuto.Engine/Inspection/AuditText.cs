using Sostenuto.Engine.RetryAudit;

namespace Sostenuto.Engine.Inspection;

internal static class AuditText
{
    private const int ErrorsShown = 3;

    public static string CommonestErrors(this AuditedActivity activity) => string.Join(
        ", ",
        activity.Errors.Where(error => error.Attempts > 0).Take(ErrorsShown)
            .Select(error => $"{(error.ErrorType is "" ? "no type" : error.ErrorType)} ({error.Attempts})"));
}
