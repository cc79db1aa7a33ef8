using Sostenuto.Tests.Faults.Checking;
using Sostenuto.Tests.Faults.Load;

namespace Sostenuto.Tests.Faults.Injection;

/// <summary>
/// Two workflows on the node that a fault is about to depose, so that the hardest cases do not depend on luck: a ledger in its
/// cache, and a sleeper that only the takeover can wake.
/// </summary>
internal sealed class Witnesses(Callers callers, int victim, Func<string, bool> isOnVictim, CancellationToken limit)
{
    private const int SleepMilliseconds = 2_000;
    private const int LengthWithTimer = 5;

    private readonly Journal _journal = callers.Journal;
    private readonly string _sleep = callers.Journal.NewName("start");
    private readonly string _closing = callers.Journal.NewName("close");
    private string _ledger;

    public string NewIdOnVictim(string prefix)
    {
        while (true)
        {
            if (_journal.NewName(prefix) is var id && isOnVictim(id)) return id;
        }
    }

    public async Task PlantAsync()
    {
        (_ledger, var sleeper) = (NewIdOnVictim("ledger"), NewIdOnVictim("sleeper"));
        var (opening, entry) = (_journal.NewName("start"), _journal.NewName("entry"));
        await InsistAsync(node => node.StartLedgerAsync(_ledger, opening));
        await InsistAsync(node => node.UpdateAsync(_ledger, entry));
        await InsistAsync(node => node.StartSleeperAsync(sleeper, _sleep, SleepMilliseconds));
        while ((await InsistAsync(node => node.DescribeAsync(sleeper))).Sighting.Length < LengthWithTimer)
        {
            await Task.Delay(20, limit);
        }
    }

    /// <summary>
    /// Ends when the new owner has woken the sleeper and changed the ledger. The change comes second: had it been passed to the
    /// victim as well, its failure there would drop the stale ledger from the cache before a read could find it.
    /// </summary>
    public async Task UntilTakenOverAsync()
    {
        while (!_journal.Wakings.ContainsKey(_sleep)) await Task.Delay(20, limit);
        var entry = _journal.NewName("entry");
        await InsistAsync(node => node.SignalAsync(_ledger, "Note", entry));
    }

    /// <summary>Has reads of the ledger wait in the victim's sockets as the fault ends, and reads on until it answers.</summary>
    public async Task ReadAtVictimWhileAsync(Func<Task> heal)
    {
        Func<RecordedClient, Task<Operation>>[] reads =
            [node => node.DescribeAsync(_ledger), node => node.ReadHistoryAsync(_ledger), node => node.QueryAsync(_ledger)];
        var reading = Task.WhenAll(reads.Select(async read =>
        {
            var answer = await read(callers.Nodes[victim] with { IsAimedAtDeposed = true, Timeout = Seconds(5) });
            for (; !answer.IsAcknowledged; answer = await read(callers.Nodes[victim])) await Task.Delay(100, limit);
        }));
        await Task.Delay(150, limit);
        await heal();
        await reading;
    }

    /// <summary>Has a limit of its own, because it also follows a fault that ran out of time.</summary>
    public Task DismissAsync(CancellationToken ownLimit) =>
        callers.InsistAsync(victim + 1, node => node.SignalAsync(_ledger, "Close", _closing), ownLimit);

    private Task<Operation> InsistAsync(Func<RecordedClient, Task<Operation>> call) =>
        callers.InsistAsync(victim + 1, call, limit);
}
