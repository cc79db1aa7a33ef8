using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Google.Protobuf.Collections;
using Sostenuto.Core.Features;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Signals;

namespace Sostenuto.Core.Chains;

/// <summary>
/// Lets a run recognise a signal or update that an earlier run of its chain has taken, because a caller who missed the reply may
/// send it again after the workflow has continued as new. A run keeps only short hashes of the ids. A match names a run that may
/// have the request, and that run is then read to make sure, so a new request costs no read.
/// </summary>
internal static class EarlierRequests
{
    /// <summary>
    /// The index is stored among the run's signal receipts, under this key. A kind of part of its own would stop the nodes of
    /// earlier versions from loading the run.
    /// </summary>
    public const string Key = "";

    private const int MostRuns = 100;
    private const int EnoughRequests = 10_000;

    /// <summary>
    /// Gives a new run the index of its predecessor, with the predecessor's own requests added. A retry or a cron run begins
    /// without the state that updates have built, so a caller may well mean to apply the same update id again.
    /// </summary>
    public static void Inherit(Step step, Run previous, bool keepsUpdates)
    {
        var latest = new EarlierRun
        {
            RunId = previous.Id.ToString(),
            ExpiresAt = step.Now + step.Context.RetentionMicros,
            Signals = { previous.SignalRequests.Keys.Where(id => id != Key).Select(Hash) },
            Updates = { previous.Updates.Keys.Select(Hash) },
        };
        var kept = Runs(previous).Where(each => each.ExpiresAt >= step.Now).Select(each => each.Clone());
        var (index, requests) = (new SignalReceipt(), 0);
        foreach (var earlier in kept.Prepend(latest))
        {
            if (index.EarlierRuns.Count == MostRuns || requests >= EnoughRequests) break;
            if (!keepsUpdates) earlier.Updates.Clear();
            var count = earlier.Signals.Count + earlier.Updates.Count;
            if (count > 0) index.EarlierRuns.Add(earlier);
            requests += count;
        }

        if (requests > 0) Store(step, index);
    }

    /// <summary>A reset run has the same predecessors as the run that it is made from.</summary>
    public static void Copy(Step step, Run source)
    {
        if (source.SignalRequests.Find(Key) is { } index) Store(step, index);
    }

    public static IEnumerable<Guid> MayHaveSignal(Run run, string requestId) =>
        Matching(run, requestId, earlier => earlier.Signals);

    public static IEnumerable<Guid> MayHaveUpdate(Run run, string updateId) =>
        Matching(run, updateId, earlier => earlier.Updates);

    private static void Store(Step step, SignalReceipt index)
    {
        if (step.Context.Features.Allows(Feature.RequestIdsAcrossRuns)) step.Run.SignalRequests.Put(Key, index);
    }

    private static IEnumerable<Guid> Matching(Run run, string id, Func<EarlierRun, IList<uint>> hashesOf)
    {
        if (id is "" || Runs(run) is not { Count: > 0 } runs) return [];
        var hash = Hash(id);
        return runs.Where(earlier => hashesOf(earlier).Contains(hash)).Select(earlier => Guid.Parse(earlier.RunId));
    }

    private static RepeatedField<EarlierRun> Runs(Run run) => run.SignalRequests.Find(Key)?.EarlierRuns ?? [];

    /// <summary>This function is part of the stored format.</summary>
    private static uint Hash(string id) => BinaryPrimitives.ReadUInt32BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes(id)));
}
