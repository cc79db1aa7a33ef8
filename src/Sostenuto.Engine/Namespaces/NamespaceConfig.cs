namespace Sostenuto.Engine.Namespaces;

/// <summary>
/// The configuration of a global namespace as a last-writer-wins map: each of its <see cref="NamespaceFields"/> has the version
/// of the change that last set or removed it. Merging two gives the same result in any order and any number of times.
/// </summary>
/// <remarks>
/// Release 0.1.0 has one version for the whole record, and adopts whichever record has the greater version. Two rules keep a
/// cluster of that release in agreement with newer ones. First, its changes count as writes of every field. Second, a merge that
/// yields anything new gets a new version for the whole record, so that the older cluster adopts the result.
/// </remarks>
internal sealed class NamespaceConfig
{
    /// <summary>
    /// Bounds the versions that one cluster keeps, and with them the fields that it remembers having removed. Release 0.1.0
    /// counts these bytes towards its limit on the size of a namespace, so they must stay a small part of that limit.
    /// </summary>
    public const int MostVersionBytes = 64 * 1024;

    private static readonly Comparer<ConfigVersion> Order = Comparer<ConfigVersion>.Create((one, other) =>
        one.Number == other.Number ? string.CompareOrdinal(one.Author, other.Author) : one.Number.CompareTo(other.Number));

    private readonly Dictionary<string, NamespaceRecord> _values;
    private readonly FieldVersions _versions;

    private NamespaceConfig(NamespaceRecord record)
    {
        _values = NamespaceFields.Split(record);
        var version = VersionOf(record);
        _versions = version.Equals(record.FieldVersions?.AsOf) && record.FieldVersions.Others is not null
            ? record.FieldVersions
            : new() { AsOf = version, Others = version };
    }

    private ConfigVersion Others => _versions.Others;

    private IEnumerable<string> Keys => _values.Keys.Union(_versions.Fields.Keys);

    /// <summary>Gives a change its version, unless it came with one from a merge.</summary>
    public static void Stamp(NamespaceRecord? before, NamespaceRecord after, string author)
    {
        if (before?.Placement is null || !VersionOf(before).Equals(VersionOf(after))) return;
        var (old, values) = (new NamespaceConfig(before), NamespaceFields.Split(after));
        var changed = old._values.Keys.Union(values.Keys)
            .Where(key => !Equals(old._values.GetValueOrDefault(key), values.GetValueOrDefault(key)))
            .ToList();
        if (changed.Count == 0) return;

        var versions = new FieldVersions(old._versions) { AsOf = Next(old._versions.AsOf, author) };
        foreach (var key in changed) versions.Fields[key] = versions.AsOf;
        ForgetOldest(versions);
        SetVersions(after, versions);
    }

    /// <summary>Returns a record with the later value of each field. The caller sets its failover and its standing.</summary>
    public static NamespaceRecord Merge(NamespaceRecord ours, NamespaceRecord theirs, string self)
    {
        var (earlier, later) = Order.Compare(VersionOf(theirs), VersionOf(ours)) > 0 ? (ours, theirs) : (theirs, ours);
        var (one, other) = (new NamespaceConfig(earlier), new NamespaceConfig(later));
        var others = Order.Compare(one.Others, other.Others) > 0 ? one.Others : other.Others;
        var winners = one.Keys.Union(other.Keys).ToDictionary(key => key, key => Later(one.Find(key), other.Find(key)));
        if (others.Equals(other.Others) && winners.All(winner => winner.Value == other.Find(winner.Key)))
        {
            return later.Clone();
        }

        var versions = new FieldVersions { AsOf = Next(VersionOf(later), self), Others = others };
        var values = new Dictionary<string, NamespaceRecord>();
        foreach (var (key, (version, value)) in winners)
        {
            if (!version.Equals(others)) versions.Fields[key] = version;
            if (value is not null) values[key] = value;
        }

        var merged = NamespaceFields.Join(values);
        SetVersions(merged, versions);
        return merged;
    }

    private static ConfigVersion VersionOf(NamespaceRecord record) =>
        new() { Number = record.Placement.ConfigVersion, Author = record.Placement.ConfigAuthor };

    private static ConfigVersion Next(ConfigVersion version, string author) =>
        new() { Number = version.Number + 1, Author = author };

    private static void SetVersions(NamespaceRecord record, FieldVersions versions)
    {
        record.FieldVersions = versions;
        (record.Placement.ConfigVersion, record.Placement.ConfigAuthor) = (versions.AsOf.Number, versions.AsOf.Author);
    }

    /// <summary>
    /// Every field without a version of its own takes the last version that was forgotten. Such a field then wins over an older
    /// change that is still on its way. A change is that late only if a partition has outlasted about a thousand changes.
    /// </summary>
    private static void ForgetOldest(FieldVersions versions)
    {
        var excess = versions.CalculateSize() - MostVersionBytes;
        foreach (var (key, version) in versions.Fields.OrderBy(field => field.Value, Order).ToList())
        {
            if (excess <= 0 && !version.Equals(versions.Others)) return;
            excess -= new FieldVersions { Fields = { [key] = version } }.CalculateSize();
            versions.Fields.Remove(key);
            versions.Others = version;
        }
    }

    /// <summary>Once versions have been forgotten, two values can have the same. All clusters must then pick alike.</summary>
    private static Field Later(Field one, Field other)
    {
        var order = Order.Compare(one.Version, other.Version);
        if (order != 0) return order > 0 ? one : other;
        return (one.Value, other.Value) switch
        {
            (null, _) => other,
            (_, null) => one,
            var (first, second) => first.ToByteArray().AsSpan().SequenceCompareTo(second.ToByteArray()) > 0 ? one : other,
        };
    }

    private Field Find(string key) =>
        new(_versions.Fields.TryGetValue(key, out var version) ? version : Others, _values.GetValueOrDefault(key));

    /// <summary>The value is null if the field has been removed, or was never set.</summary>
    private readonly record struct Field(ConfigVersion Version, NamespaceRecord? Value);
}
