namespace Sostenuto.Engine.Replication.Sending;

/// <summary>The room in one answer to a fetch. The task that fills it is still sent, so none is too large.</summary>
internal sealed class Batch(int size, int mostBytes)
{
    public const int SmallestSize = 16;

    private const int LargestSize = 1_024;

    private int _tasks;
    private long _bytes;

    public int TasksLeft => size - _tasks;

    public int BytesLeft => (int)Math.Max(mostBytes - _bytes, 0);

    public bool IsFull => TasksLeft <= 0 || BytesLeft == 0;

    /// <summary>
    /// It doubles while the cluster lags by more than a batch, and halves when the lag is small or the bytes come first.
    /// </summary>
    public int NextSize => Math.Clamp(
        TasksLeft <= 0 ? 2 * size : BytesLeft == 0 || _tasks < size / 4 ? size / 2 : size, SmallestSize, LargestSize);

    public void Add(ByteString message) => (_tasks, _bytes) = (_tasks + 1, _bytes + message.Length);
}
