namespace Sostenuto.Engine.Storage;

/// <summary>The order of wake-ups. Stores must compare run ids as <see cref="Guid"/> does, that is as big-endian bytes.</summary>
internal readonly record struct WakeupKey(long DueAt, Guid RunId) : IComparable<WakeupKey>
{
    /// <summary>The least key that is greater than this one.</summary>
    public WakeupKey Successor()
    {
        Span<byte> bytes = stackalloc byte[16];
        RunId.TryWriteBytes(bytes, bigEndian: true, out _);
        var index = bytes.Length - 1;
        while (index >= 0 && ++bytes[index] == 0) index--;
        return new(index < 0 ? DueAt + 1 : DueAt, new Guid(bytes, bigEndian: true));
    }

    public int CompareTo(WakeupKey other) => (DueAt, RunId).CompareTo((other.DueAt, other.RunId));

    public static bool operator <(WakeupKey left, WakeupKey right) => left.CompareTo(right) < 0;

    public static bool operator >(WakeupKey left, WakeupKey right) => left.CompareTo(right) > 0;
}

internal sealed record Wakeup(WakeupKey Key, WorkflowKey Workflow);
