using Microsoft.Extensions.Logging;
using Sostenuto.Core.Activities;
using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Engine.RetryAudit;

/// <summary>
/// Counts what steps do to activities, and stores the counts a little later. They are kept out of the steps' own commits,
/// where every run of a type would write the same row.
/// </summary>
internal sealed class TallyBook : IAsyncDisposable
{
    public const long KeptMicros = 7 * Micros.Day;

    private const long SaveDelay = 5 * Micros.Second;
    private const long SaveDelayOfViolation = 50 * Micros.Millisecond;

    private readonly Lock _lock = new();
    private readonly SemaphoreSlim _saving = new(1);
    private readonly Dictionary<(Guid NamespaceId, long Hour), Sheet> _sheets = [];
    private readonly IStore _store;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly Alarm _alarm;
    private bool _disposed;

    public TallyBook(IStore store, TimeProvider clock, ILogger logger)
    {
        (_store, _clock, _logger) = (store, clock, logger);
        _alarm = new(clock, () => Task.Run(TrySaveAsync));
    }

    public long Now => Micros.Of(_clock.GetUtcNow());

    public void Record(Namespace space, Step step)
    {
        var standard = step.Context.RetryStandard;
        if (step.ActivityFacts.Count == 0 || standard.Mode == StandardMode.Off) return;
        var now = Now;
        foreach (var fact in step.ActivityFacts)
        {
            if (Count(space.Id, fact, step.Run.Record.WorkflowType, now)
                && fact is PolicyUsed use
                && standard.Violations(use.ActivityType, Stored.Message(use.Policy, RetryPolicy.Parser)) is [_, ..] broken)
            {
                lock (_lock) SaveAt(now + SaveDelayOfViolation);
                var violation = Enforcement.Explain(step.Run, use.ActivityType, broken);
                _logger.RetryStandardBroken(Printable.Of(space.Name), step.Run.Id, Printable.Of(violation));
            }
        }
    }

    /// <summary>Returns once all that was counted before the call is stored.</summary>
    public async Task SaveAsync()
    {
        await _saving.WaitAsync();
        var (now, unsaved) = (Now, new List<(Sheet Sheet, TallyRow Row)>());
        try
        {
            lock (_lock) unsaved = TakeUnsaved();
            var rows = unsaved.ConvertAll(entry => entry.Row);
            if (rows.Count > 0) await _store.WriteTalliesAsync(rows, firstKeptHour: (now - KeptMicros) / Micros.Hour);
            lock (_lock) ForgetSavedBefore(now / Micros.Hour);
        }
        catch
        {
            lock (_lock)
            {
                foreach (var (sheet, row) in unsaved) sheet.Unsaved.Add(row.ActivityType);
                SaveAt(Now + SaveDelay);
            }

            throw;
        }
        finally
        {
            _saving.Release();
        }
    }

    public async ValueTask DisposeAsync()
    {
        lock (_lock)
        {
            _disposed = true;
            _alarm.Dispose();
        }

        await TrySaveAsync();
    }

    private bool Count(Guid namespaceId, ActivityFact fact, string workflowType, long now)
    {
        lock (_lock)
        {
            var key = (namespaceId, now / Micros.Hour);
            if (!_sheets.TryGetValue(key, out var sheet)) _sheets[key] = sheet = new();
            var tally = sheet.Tallies.Of(fact.ActivityType);
            if (sheet.Unsaved.Add(tally.ActivityType)) SaveAt(now + SaveDelay);
            return tally.Count(fact, workflowType, now);
        }
    }

    private void SaveAt(long instant)
    {
        if (!_disposed && !_alarm.TrySet(instant)) _ = Task.Run(TrySaveAsync);
    }

    private async Task TrySaveAsync()
    {
        try
        {
            await SaveAsync();
        }
        catch (StoreUnavailableException)
        {
            // The committer tells of that.
        }
        catch (Exception failure)
        {
            _logger.TalliesNotSaved(failure);
        }
    }

    private List<(Sheet Sheet, TallyRow Row)> TakeUnsaved()
    {
        _alarm.Rang();
        var unsaved = new List<(Sheet, TallyRow)>();
        foreach (var ((namespaceId, hour), sheet) in _sheets)
        {
            unsaved.AddRange(sheet.Unsaved.Select(
                type => (sheet, new TallyRow(namespaceId, hour, sheet.Id, type, sheet.Tallies[type].ToByteArray()))));
            sheet.Unsaved.Clear();
        }

        return unsaved;
    }

    private void ForgetSavedBefore(long hour)
    {
        foreach (var (key, sheet) in _sheets)
        {
            if (key.Hour < hour && sheet.Unsaved.Count == 0) _sheets.Remove(key);
        }
    }

    /// <summary>
    /// One namespace in one hour. Its rows are its own and are stored whole, so nothing is read before it is counted on, and a
    /// write that is repeated counts nothing twice.
    /// </summary>
    private sealed class Sheet
    {
        public Guid Id { get; } = Guid.NewGuid();

        public Dictionary<string, ActivityTally> Tallies { get; } = [];

        public HashSet<string> Unsaved { get; } = [];
    }
}
