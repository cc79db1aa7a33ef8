using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster.Membership;

internal enum MemberState
{
    Joining,
    Serving,

    /// <summary>It serves what it has until the others have taken that.</summary>
    Leaving,

    /// <summary>Orleans takes it for alive, but its heartbeats do not reach the database.</summary>
    Silent,

    Gone,
}

internal sealed record Member(string Address, MemberState State, NodeStatus Introduction)
{
    /// <summary>Without the number that tells one life on an address from the next.</summary>
    public string Endpoint => $"{SiloAddress.FromParsableString(Address).Endpoint}";

    public bool Answers => State is MemberState.Serving or MemberState.Leaving;

    public string StateName => State.ToString().ToLowerInvariant();
}

/// <summary>The cluster at one instant. Every node lists the members in the same order.</summary>
internal sealed record ClusterView(IReadOnlyList<Member> Members, IReadOnlyList<ShardRecord> Shards)
{
    public static ClusterView Empty { get; } =
        new([], [.. Enumerable.Range(0, ShardLeases.ShardCount).Select(shard => new ShardRecord(shard, 0, ""))]);

    /// <summary>Rises whenever any shard is taken.</summary>
    public long Epochs => Shards.Sum(shard => shard.Epoch);

    /// <summary>The members that are not gone. A silent one is among them, because it may come back and take shards.</summary>
    public IReadOnlyList<NodeStatus> Nodes => field ??=
    [
        .. Members.Where(member => member.State != MemberState.Gone).Select(member => new NodeStatus(member.Introduction)
        {
            Address = member.Endpoint,
            State = member.StateName,
            Shards = { Shards.Where(shard => shard.Owner == member.Address).Select(shard => shard.Shard) },
        }),
    ];

    public static ClusterView Of(ClusterRecord record, TimeSpan longestSilence) => new(
        [
            .. from member in record.Members
            let entry = MemberEntry.Parser.ParseFrom(member.Entry)
            orderby entry.StartedAt, SiloAddress.FromParsableString(member.Address)
            select new Member(
                member.Address,
                (SiloStatus)entry.Status switch
                {
                    SiloStatus.Joining when member.Silence < longestSilence => MemberState.Joining,
                    not SiloStatus.Active => MemberState.Gone,
                    _ when member.Silence >= longestSilence => MemberState.Silent,
                    _ => member.IsLeaving ? MemberState.Leaving : MemberState.Serving,
                },
                NodeStatus.Parser.ParseFrom(entry.Introduction)),
        ],
        record.Shards);

    public Member? Find(string? address) => Members.FirstOrDefault(member => member.Address == address);

    public GetClusterStatusResponse Describe() => new()
    {
        Nodes = { Nodes.Select(node => node.Clone()) },
        UnservedShards = { Shards.Where(shard => Find(shard.Owner) is not { Answers: true }).Select(shard => shard.Shard) },
    };
}
