using Microsoft.Extensions.Logging;

namespace Sostenuto.Server.Access;

internal static partial class AccessLog
{
    [LoggerMessage(LogLevel.Information, "{File} has changed, and was read again.")]
    public static partial void Reloaded(this ILogger logger, string file);

    [LoggerMessage(LogLevel.Error, "What was last read stays in force. {Cause}")]
    public static partial void NotReloaded(this ILogger logger, string cause);
}
