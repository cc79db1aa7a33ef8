namespace Sostenuto.Bench.Targets.Rates;

internal sealed record Ratio(IReadOnlyList<double> OfEachRound)
{
    public double Median => OfEachRound.Median();

    public override string ToString() =>
        OfEachRound.Count == 1 ? $"{Median:0.00}" : $"{Median:0.00} (from {OfEachRound.Min():0.00} to {OfEachRound.Max():0.00})";
}
