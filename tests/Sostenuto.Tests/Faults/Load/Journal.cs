using System.Collections.Concurrent;
using System.Diagnostics;
using Sostenuto.Tests.Faults.Checking;

namespace Sostenuto.Tests.Faults.Load;

/// <summary>Records what the callers and workers saw, all by one clock.</summary>
internal sealed class Journal
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly ConcurrentStack<Operation> _operations = new();
    private readonly ConcurrentDictionary<string, TimeSpan> _wakings = new();
    private readonly ConcurrentQueue<string> _sleepers = new();
    private int _names;

    public DateTime BeganAt { get; } = DateTime.UtcNow;

    public TimeSpan Now => _clock.Elapsed;

    /// <summary>The latest to return comes first.</summary>
    public IEnumerable<Operation> Operations => _operations;

    public IReadOnlyDictionary<string, TimeSpan> Wakings => _wakings;

    /// <summary>The values of the acknowledged starts whose workflows have not woken yet.</summary>
    public IEnumerable<string> Asleep => _sleepers.Where(value => !_wakings.ContainsKey(value));

    public string NewName(string prefix) => $"{prefix}-{Interlocked.Increment(ref _names):000000}";

    public void ExpectWaking(string value) => _sleepers.Enqueue(value);

    [Activity]
    public void RecordWaking(string value) => _wakings.TryAdd(value, Now);

    /// <summary>Makes a call, which returns the operation with its answer filled in.</summary>
    public async Task<Operation> RecordAsync(Operation operation, Func<Operation, Task<Operation>> call)
    {
        operation = operation with { InvokedAt = Now };
        try
        {
            operation = await call(operation);
        }
        catch (RpcException failure)
        {
            var isRefusal = failure.Code is Code.AlreadyExists or Code.NotFound or Code.InvalidArgument;
            operation = operation with { Outcome = isRefusal ? Outcome.Failed : Outcome.Unknown, Error = $"{failure.Code}" };
        }

        operation = operation with { ReturnedAt = Now };
        _operations.Push(operation);
        return operation;
    }
}
