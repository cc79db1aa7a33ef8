using Sostenuto.Engine.Replication;
using static Sostenuto.Engine.Settings.ValueForms;

namespace Sostenuto.Engine.Settings;

internal static class ReplicationKeys
{
    public static readonly IReadOnlyList<Setting> All =
    [
        Of("cacheCapacity", Count, r => r.CacheCapacity, (r, v) => r with { CacheCapacity = v }),
        Of("cacheBytes", Bytes, r => r.CacheBytes, (r, v) => r with { CacheBytes = v }),
        Of("batchBytes", Count, r => r.BatchBytes, (r, v) => r with { BatchBytes = v }),
        Of("fetchRPS", Rate, r => r.FetchRate, (r, v) => r with { FetchRate = v }),
        Of("forwarding", Switch, r => r.Forwards, (r, v) => r with { Forwards = v }, Grain.Namespace),
    ];

    private static Setting Of<T>(
        string name,
        ValueForm<T> form,
        Func<ReplicationSettings, T> get,
        Func<ReplicationSettings, T, ReplicationSettings> set,
        Grain grain = Grain.Server)
        where T : struct =>
        Setting.Of(
            $"replication.{name}", grain, form,
            s => get(s.Replication), (s, v) => s with { Replication = set(s.Replication, v) });
}
