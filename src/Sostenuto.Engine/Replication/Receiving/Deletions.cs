using Sostenuto.Core.Branches;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Sending;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>A deletion leaves nothing behind to compare versions with, and yet all clusters must come to the same.</summary>
internal static class Deletions
{
    public static bool Holds(ReplicationTask deletion, Branch ours) => ours.End().Version <= deletion.FailoverVersion;

    /// <summary>
    /// Steps of ours that the deleter had not seen may have brought the run back there, so it is sent its deletion again.
    /// </summary>
    public static OutgoingTask? Echo(Namespace space, ReplicationTask deletion, Branch ours) =>
        VersionHistory.Fork(ours, deletion.Deletion.Branch).LastStep < ours.End().LastStep
            ? OutgoingTask.Of(space, deletion)
            : null;
}
