using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Workflows;

/// <summary>What follows when a step fails that the server took by itself, with no caller to tell or to retry it.</summary>
internal static class StepFailures
{
    public static readonly TimeSpan ShortPause = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan LongPause = TimeSpan.FromMinutes(5);

    /// <summary>Returns the pause before the next try. A fault of the run itself is logged, and will not pass soon.</summary>
    public static TimeSpan Report(ILogger logger, Guid runId, Exception failure)
    {
        if (failure is StoreUnavailableException or ShardLostException or RefusalException) return ShortPause;
        logger.StepFailed(runId, failure);
        return LongPause;
    }
}
