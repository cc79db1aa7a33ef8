namespace Sostenuto.Bench.Targets.Rates;

/// <summary>Each contender's pace in each round. The machine's speed drifts, so only paces of one round are compared.</summary>
internal sealed class Rounds
{
    private readonly Dictionary<Contender, List<Pace>> _paces = [];
    private readonly Dictionary<Contender, string> _failures = [];

    public IReadOnlyList<Pace> this[Contender contender] => _failures.TryGetValue(contender, out var reason)
        ? throw new InvalidOperationException($"{contender.Server}: {reason}")
        : _paces[contender];

    public async Task MeasureAsync(Trial trial, IReadOnlyCollection<Contender> contenders, int rounds)
    {
        foreach (var contender in contenders) _paces[contender] = [];
        for (var round = 1; round <= rounds; round++)
        {
            // Every other round runs backwards, so that none is always the first of a pair.
            var order = round % 2 == 1 ? Contender.InOrderOfRunning : Enumerable.Reverse(Contender.InOrderOfRunning);
            foreach (var contender in order.Where(contenders.Contains).Except(_failures.Keys))
            {
                Progress.Say($"Round {round} of {rounds}: {contender.Name}");
                await MeasureAsync(trial, contender);
            }
        }
    }

    /// <summary>Null if the contender has failed, or was not asked for.</summary>
    public Pace? MedianOf(Contender contender) =>
        _paces.TryGetValue(contender, out var paces) && !_failures.ContainsKey(contender) ? Pace.MedianOf(paces) : null;

    public Ratio Compare(Contender ours, Contender other, Func<Pace, double> figure) =>
        new([.. this[ours].Zip(this[other], (our, their) => figure(our) / figure(their))]);

    private async Task MeasureAsync(Trial trial, Contender contender)
    {
        try
        {
            var pace = await contender.MeasureAsync(trial);
            _paces[contender].Add(pace);
            Progress.Say(
                $"  {pace.PerSecond:N0} a second, {pace.CpuMilliseconds:0.00} ms CPU, {pace.MedianMilliseconds:0.00} ms alone");
        }
        catch (Exception failure)
        {
            _failures[contender] = failure.Message;
            Progress.Say($"  Failed: {failure.Message}");
        }
    }
}
