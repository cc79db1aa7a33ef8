using System.Globalization;
using Google.Protobuf;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster.Membership;

/// <summary>
/// Orleans's membership table, on our own schema. Every write checks the version of the whole table, so rows need no tags.
/// </summary>
internal sealed class MembershipTable(IClusterStore store, NodeStatus self) : IMembershipTable
{
    public Task InitializeMembershipTable(bool tryInitTableVersion) => Task.CompletedTask;

    public async Task<MembershipTableData> ReadAll()
    {
        var cluster = await store.ReadClusterAsync(heartbeat: null);
        var tag = cluster.MembersVersion.ToString(CultureInfo.InvariantCulture);
        return new([.. cluster.Members.Select(member => Tuple.Create(ToEntry(member), tag))], new(cluster.MembersVersion, tag));
    }

    public async Task<MembershipTableData> ReadRow(SiloAddress key)
    {
        var all = await ReadAll();
        return all.TryGet(key) is { } row ? new(row, all.Version) : new(all.Version);
    }

    /// <summary>A node inserts only itself.</summary>
    public Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) =>
        WriteAsync(entry, tableVersion, insertion: self.ToByteString());

    public Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion) =>
        WriteAsync(entry, tableVersion, insertion: null);

    /// <summary>The node's own heartbeat serves for this, and goes by the database's clock.</summary>
    public Task UpdateIAmAlive(MembershipEntry entry) => Task.CompletedTask;

    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate) =>
        DeleteAsync(entry => entry.Status != SiloStatus.Active && entry.IAmAliveTime < beforeDate);

    public Task DeleteMembershipTableEntries(string clusterId) => DeleteAsync(_ => true);

    private static MembershipEntry ToEntry(MemberRecord member)
    {
        var stored = MemberEntry.Parser.ParseFrom(member.Entry);
        return new()
        {
            SiloAddress = SiloAddress.FromParsableString(member.Address),
            Status = (SiloStatus)stored.Status,
            SiloName = stored.Name,
            HostName = stored.Host,
            StartTime = TimeOf(stored.StartedAt),
            IAmAliveTime = TimeProvider.System.GetUtcNow().UtcDateTime - member.Silence,
            SuspectTimes = [.. stored.Suspicions.Select(s => Tuple.Create(SiloAddress.FromParsableString(s.By), TimeOf(s.At)))],
        };
    }

    private static DateTime TimeOf(long micros) => DateTime.UnixEpoch.AddTicks(micros * TimeSpan.TicksPerMicrosecond);

    private static long MicrosOf(DateTime time) => Micros.Of(new DateTimeOffset(time.Ticks, TimeSpan.Zero));

    private async Task<bool> WriteAsync(MembershipEntry entry, TableVersion next, ByteString? insertion)
    {
        var address = entry.SiloAddress.ToParsableString();
        var before = (await store.ReadClusterAsync(heartbeat: null)).Members.FirstOrDefault(member => member.Address == address);
        if ((before is null) == (insertion is null)) return false;

        var stored = new MemberEntry
        {
            Status = (int)entry.Status,
            Name = entry.SiloName,
            Host = entry.HostName,
            StartedAt = MicrosOf(entry.StartTime),
            Introduction = insertion ?? MemberEntry.Parser.ParseFrom(before?.Entry ?? []).Introduction,
        };
        stored.Suspicions.Add(
            (entry.SuspectTimes ?? []).Select(s => new Suspicion { By = s.Item1.ToParsableString(), At = MicrosOf(s.Item2) }));
        return await store.WriteMemberAsync(address, stored.ToByteArray(), next.Version - 1);
    }

    private async Task DeleteAsync(Func<MembershipEntry, bool> goes)
    {
        var members = (await store.ReadClusterAsync(heartbeat: null)).Members;
        await store.DeleteMembersAsync([.. members.Where(member => goes(ToEntry(member))).Select(member => member.Address)]);
    }
}
