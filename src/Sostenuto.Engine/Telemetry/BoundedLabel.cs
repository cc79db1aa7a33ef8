using System.Collections.Concurrent;

namespace Sostenuto.Engine.Telemetry;

/// <summary>A label whose values users choose. The first keep their own series, and the rest share one.</summary>
internal sealed class BoundedLabel(string name, int mostValues)
{
    public const string Other = "_other";

    public static readonly BoundedLabel Namespace = new("namespace", 50);
    public static readonly BoundedLabel TaskQueue = new("task_queue", 200);

    private readonly ConcurrentDictionary<string, string> _shown = new();
    private readonly Lock _adding = new();
    private volatile bool _isFull;

    public KeyValuePair<string, object?> Of(string value) =>
        new(name, _shown.TryGetValue(value, out var shown) ? shown : _isFull ? Other : Add(value));

    private string Add(string value)
    {
        lock (_adding)
        {
            _isFull = _shown.Count >= mostValues;
            return _isFull ? _shown.GetValueOrDefault(value, Other) : _shown.GetOrAdd(value, Printable.Of(Excerpt.Of(value)));
        }
    }
}
