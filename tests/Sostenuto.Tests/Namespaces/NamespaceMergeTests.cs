using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Tests.Namespaces;

/// <summary>Clusters change their records of one namespace, and get each other's late, twice and out of order.</summary>
public sealed class NamespaceMergeTests
{
    private const int Seeds = 60;

    private static readonly string[] Names = ["east", "west", "north"];

    /// <summary>Each field with how it is read and set. Zero removes one that can be removed.</summary>
    private static readonly (Func<NamespaceRecord, object> Read, Action<NamespaceRecord, int> Set)[] Fields =
    [
        (r => r.Description, (r, n) => r.Description = $"{n}"),
        (r => r.OwnerEmail, (r, n) => r.OwnerEmail = $"{n}"),
        (r => r.RetentionMicros, (r, n) => r.RetentionMicros = n),
        (r => r.Deprecated, (r, n) => r.Deprecated = n > 0),
        (r => $"{r.Placement.Clusters}", (r, n) => r.Placement.Clusters[^1] = $"{n}"),
        Entry(r => r.Data, "a", n => n == 1 ? "" : $"{n}"),
        Entry(r => r.Data, "b", n => $"{n}"),
        Entry(r => r.SearchAttributes, "a", n => n),
        Entry(r => r.SearchAttributes, "b", n => n),
        Weight(TaskKind.Workflow, "b"),
        Weight(TaskKind.Activity, "b"),
        Weight(TaskKind.Activity, "limit"),
        Queue("a", TaskKind.Activity, c => c.QueueRateLimit, n => new() { UpdateQueueRateLimit = Limit(n) }),
        Queue("a/weight", TaskKind.Activity, c => c.QueueRateLimit, n => new() { UpdateQueueRateLimit = Limit(n) }),
        Queue(
            "a",
            TaskKind.Activity,
            c => c.FairnessKeysRateLimitDefault,
            n => new() { UpdateFairnessKeyRateLimitDefault = Limit(n) }),
    ];

    [Fact]
    public void Every_field_ends_with_a_change_that_no_other_had_replaced_and_the_order_of_delivery_does_not_matter()
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            var (clusters, changes) = Play(seed, released: 0);
            var twins = Play(seed, released: 0).Clusters;
            var agreed = Settle(clusters, new(seed));

            Assert.Equal(Values(agreed), Values(Settle(twins, new(~seed))));
            foreach (var (field, value) in Values(agreed).Index())
            {
                var ofField = changes.FindAll(change => change.Field == field);
                var standing = ofField.Where(change => !ofField.Exists(later => later.Seen.Contains(change)));
                var allowed = standing.Select(change => change.Value).DefaultIfEmpty(Fields[field].Read(First()));
                Assert.True(allowed.Contains(value), $"Seed {seed}, field {field}: {value}");
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Clusters_come_to_agree_with_released_ones_that_merge_whole_records(int released)
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            var clusters = Play(seed, released).Clusters;
            var expected = Settle(clusters, new(seed)).Clone();

            // Once they agree, a change on any one of them stands, and undoes nothing.
            foreach (var cluster in clusters)
            {
                cluster.Change(record => record.Data[cluster.Name] = "last");
                expected.Data[cluster.Name] = "last";
                var agreed = Settle(clusters, new(seed));
                Assert.Equal(Values(expected), Values(agreed));
                Assert.Equal(expected.Data, agreed.Data);
            }
        }
    }

    [Fact]
    public void The_memory_of_removed_fields_is_bounded_and_what_is_forgotten_does_not_come_back()
    {
        var (east, west) = (new Cluster("east", isReleased: false), new Cluster("west", isReleased: false));
        east.Change(record => record.SearchAttributes["early"] = 1);
        Settle([east, west], new(0));
        east.Change(record => record.SearchAttributes.Remove("early"));
        for (var round = 0; round < 200; round++)
        {
            var name = $"{round}".PadRight(1_000, '_');
            east.Change(record => record.SearchAttributes[name] = 1);
            east.Change(record => record.SearchAttributes.Remove(name));
        }

        var agreed = Settle([east, west], new(0));

        const int Most = NamespaceConfig.MostVersionBytes;
        Assert.InRange(agreed.FieldVersions.CalculateSize(), Most / 2, Most);
        Assert.Equal(First().SearchAttributes, agreed.SearchAttributes);
    }

    [Fact]
    public void What_a_later_release_has_added_to_the_record_survives_a_merge()
    {
        byte[] unknownField = [0xf8, 0x07, 0x2a];
        var (east, west) = (new Cluster("east", isReleased: false), new Cluster("west", isReleased: false));
        east.Change(record => record.MergeFrom(unknownField));
        west.Change(record => record.Description = "changed");

        var agreed = Settle([east, west], new(0));

        Assert.Equal("changed", agreed.Description);
        Assert.Equal(unknownField, agreed.ToByteArray()[^3..]);
    }

    private static NamespaceRecord First() => new()
    {
        Id = "id",
        Name = "default",
        SearchAttributes = { ["a"] = 1 },
        FailoverVersion = 1,
        Placement = new() { ActiveCluster = "east", Clusters = { Names, "0" }, ConfigVersion = 1, ConfigAuthor = "east" },
        Standing = new(),
    };

    private static List<object> Values(NamespaceRecord record) => [.. Fields.Select(field => field.Read(record))];

    private static (List<Cluster> Clusters, List<Change> Changes) Play(int seed, int released)
    {
        var random = new Random(seed);
        var clusters = Names.Select((name, index) => new Cluster(name, isReleased: (index + seed) % 3 < released)).ToList();
        var (changes, sent) = (new List<Change>(), new List<(NamespaceRecord Record, Change[] Seen)>());
        for (var step = random.Next(5, 60); step > 0; step--)
        {
            var cluster = clusters[random.Next(clusters.Count)];
            if (sent.Count > 0 && random.Next(3) == 0)
            {
                var (record, seen) = sent[random.Next(sent.Count)];
                cluster.Receive(record);
                cluster.Seen.UnionWith(seen);
            }
            else
            {
                var (field, number) = (random.Next(Fields.Length), random.Next(4));
                var before = Fields[field].Read(cluster.Record);
                cluster.Change(record => Fields[field].Set(record, number));
                if (Equals(before, Fields[field].Read(cluster.Record))) continue;
                changes.Add(new(step, field, Fields[field].Read(cluster.Record), [.. cluster.Seen]));
                cluster.Seen.Add(changes[^1]);
            }

            sent.Add((Placements.Shared(cluster.Record), [.. cluster.Seen]));
        }

        return (clusters, changes);
    }

    /// <summary>Exchanges records, all at once in each round, until none changes. All must then be the same.</summary>
    private static NamespaceRecord Settle(List<Cluster> clusters, Random random)
    {
        for (var (round, isQuiet) = (0, false); !isQuiet; round++)
        {
            Assert.True(round < 10, "The clusters never stop sending each other new versions.");
            var deliveries = clusters.SelectMany(from => clusters, (from, to) => (Placements.Shared(from.Record), to)).ToArray();
            random.Shuffle(deliveries);
            isQuiet = true;
            foreach (var (record, to) in deliveries) isQuiet &= !to.Receive(record);
        }

        return Assert.Single(clusters.Select(cluster => Placements.Shared(cluster.Record)).Distinct());
    }

    private static (Func<NamespaceRecord, object>, Action<NamespaceRecord, int>) Entry<T>(
        Func<NamespaceRecord, IDictionary<string, T>> map, string key, Func<int, T> value)
    {
        return (record => map(record).TryGetValue(key, out var found) ? found : null, Set);

        void Set(NamespaceRecord record, int number)
        {
            map(record).Remove(key);
            if (number > 0) map(record)[key] = value(number);
        }
    }

    private static UpdateTaskQueueConfigRequest.Types.RateLimitUpdate Limit(int rate) =>
        new() { RateLimit = rate == 0 ? null : new() { RequestsPerSecond = rate } };

    private static (Func<NamespaceRecord, object>, Action<NamespaceRecord, int>) Weight(TaskKind kind, string key) => Queue(
        "a",
        kind,
        config => config.FairnessWeightOverrides.GetValueOrDefault(key),
        n => n == 0 ? new() { UnsetFairnessWeightOverrides = { key } } : new() { SetFairnessWeightOverrides = { [key] = n } });

    private static (Func<NamespaceRecord, object>, Action<NamespaceRecord, int>) Queue(
        string name, TaskKind kind, Func<TaskQueueConfig, object> read, Func<int, UpdateTaskQueueConfigRequest> change)
    {
        return (Read, (record, n) => QueueConfigs.Update(record, kind, new(change(n)) { TaskQueue = name }, now: new()));

        object Read(NamespaceRecord record)
        {
            var stored = record.TaskQueues.SingleOrDefault(queue => (queue.Name, queue.Kind) == (name, (int)kind));
            return read(TaskQueueConfig.Parser.ParseFrom(stored?.Config ?? ByteString.Empty));
        }
    }

    /// <summary><paramref name="Seen"/> are the changes that had reached the cluster when it made this one.</summary>
    private sealed record Change(int Step, int Field, object Value, Change[] Seen);

    /// <summary>A released cluster knows only the version of the whole record, and carries the fields' versions along.</summary>
    private sealed class Cluster(string name, bool isReleased)
    {
        public string Name => name;

        public NamespaceRecord Record { get; private set; } = First();

        public HashSet<Change> Seen { get; } = [];

        public void Change(Action<NamespaceRecord> change)
        {
            var after = Record.Clone();
            change(after);
            if (!isReleased)
            {
                NamespaceConfig.Stamp(Record, after, name);
            }
            else if (!after.Equals(Record))
            {
                (after.Placement.ConfigVersion, after.Placement.ConfigAuthor) = (Record.Placement.ConfigVersion + 1, name);
            }

            Record = after;
        }

        /// <summary>Returns whether that changed anything.</summary>
        public bool Receive(NamespaceRecord theirs)
        {
            var merged = isReleased ? MergeWhole(theirs) : Placements.Merge(Record, theirs, name);
            if (merged is null) return false;

            // The registry stamps whatever it stores.
            if (!isReleased) NamespaceConfig.Stamp(Record, merged, name);
            Record = merged;
            return true;
        }

        private NamespaceRecord MergeWhole(NamespaceRecord theirs)
        {
            var (ours, other) = (Record.Placement, theirs.Placement);
            var isNewer = other.ConfigVersion == ours.ConfigVersion
                ? string.CompareOrdinal(other.ConfigAuthor, ours.ConfigAuthor) > 0
                : other.ConfigVersion > ours.ConfigVersion;
            var merged = new NamespaceRecord(isNewer ? theirs : Record) { Standing = new() };
            merged.Placement.CopyRound = Math.Max(ours.CopyRound, other.CopyRound);
            return merged.Equals(Record) ? null : merged;
        }
    }
}
