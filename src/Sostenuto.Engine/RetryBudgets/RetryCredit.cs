namespace Sostenuto.Engine.RetryBudgets;

/// <summary>
/// The retries that first attempts have earned. Credit lapses, or a long healthy spell would pay for a storm. Not thread-safe.
/// </summary>
internal sealed class RetryCredit(TimeProvider clock)
{
    private const int LifeSeconds = 10;

    // So that ten shares of 0.1 make a whole retry.
    private const double Tolerance = 1e-9;

    private readonly double[] _bySecond = new double[LifeSeconds];
    private readonly long _origin = clock.GetTimestamp();
    private long _second;

    public void Earn(double retries)
    {
        Lapse();
        _bySecond[_second % LifeSeconds] += retries;
    }

    /// <summary>Spends the oldest credit first.</summary>
    public bool TrySpend()
    {
        Lapse();
        if (_bySecond.Sum() < 1 - Tolerance) return false;
        var owed = 1.0;
        for (var second = _second + 1; second <= _second + LifeSeconds; second++)
        {
            var paid = Math.Min(_bySecond[second % LifeSeconds], owed);
            _bySecond[second % LifeSeconds] -= paid;
            owed -= paid;
        }

        return true;
    }

    private void Lapse()
    {
        var now = (long)clock.GetElapsedTime(_origin).TotalSeconds;
        for (_second = Math.Max(_second, now - LifeSeconds); _second < now;) _bySecond[++_second % LifeSeconds] = 0;
    }
}
