namespace Sostenuto.Core.Memos;

/// <summary>Follows the size that a run's fields would have after a series of upserts, without making them.</summary>
internal sealed class FieldsRehearsal
{
    private readonly Dictionary<string, int> _sizes = [];
    private long _bytes;

    public FieldsRehearsal(PayloadFields fields) => Upsert(fields.ToDictionary());

    public int Count => _sizes.Values.Count(size => size > 0);

    /// <summary>Returns the size of all the fields.</summary>
    public long Upsert(IDictionary<string, Payload> fields)
    {
        foreach (var (name, value) in fields)
        {
            var size = PayloadFields.IsRemoval(value) ? 0 : new Memo { Fields = { [name] = value } }.CalculateSize();
            _bytes += size - _sizes.GetValueOrDefault(name);
            _sizes[name] = size;
        }

        return _bytes;
    }
}
