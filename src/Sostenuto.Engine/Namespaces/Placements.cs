namespace Sostenuto.Engine.Namespaces;

/// <summary>How the clusters' records of a global namespace come to agree, in whatever order they meet.</summary>
internal static class Placements
{
    /// <summary>The active cluster is always one, even if a failover to it has crossed its removal.</summary>
    public static List<string> Members(NamespaceRecord record) =>
        [.. record.Placement.Clusters.Append(record.Placement.ActiveCluster).Distinct()];

    /// <summary>What is sent to other clusters.</summary>
    public static NamespaceRecord Shared(NamespaceRecord record) => new(record) { Standing = null };

    /// <summary>Our record with whatever is newer in theirs, or null if nothing is.</summary>
    public static NamespaceRecord? Merge(NamespaceRecord? ours, NamespaceRecord theirs, string self)
    {
        if (ours is null) return new(theirs) { Standing = new() { CopiesOwed = 1 } };
        var merged = NamespaceConfig.Merge(ours, theirs, self);
        merged.Standing = ours.Standing.Clone();
        (merged.FailoverVersion, merged.Placement.ActiveCluster) = (ours.FailoverVersion, ours.Placement.ActiveCluster);
        merged.Placement.CopyRound = Math.Max(ours.Placement.CopyRound, theirs.Placement.CopyRound);
        if (theirs.Placement.CopyRound > ours.Placement.CopyRound) merged.Standing.CopiesOwed++;

        // This may undo our removal of a cluster, which would never know that we have written no tasks for it meanwhile.
        if (ours.Placement.ActiveCluster == self && Members(merged).Except(Members(ours)).Any()) merged.Placement.CopyRound++;
        if (theirs.FailoverVersion > ours.FailoverVersion)
        {
            // A bystander may lack what the old active cluster sent to the new one, and the old one may never return.
            if (Members(ours).Count > 2 && self != ours.Placement.ActiveCluster && self != theirs.Placement.ActiveCluster)
            {
                merged.Standing.CopiesOwed++;
            }

            FailOver(merged, theirs.Placement.ActiveCluster, theirs.FailoverVersion);
        }

        return merged.Equals(ours) ? null : merged;
    }

    public static NamespaceRecord FailOver(NamespaceRecord record, string to, long version)
    {
        (record.Placement.ActiveCluster, record.FailoverVersion, record.Standing.HandoverUntil) = (to, version, 0);
        return record;
    }
}
