namespace Sostenuto.Bench.Targets;

/// <summary>A line of the report. One that only informs has no target and no verdict.</summary>
internal sealed record Finding(string What, string Target, string Measured, bool? IsMet)
{
    public static Finding Note(string what, string measured) => new(what, "", measured, IsMet: null);

    public static Finding Under(string what, double limit, double measured, string unit) =>
        new(what, $"under {limit:N0}{unit}", $"{measured.ToString(measured < 10 ? "0.00" : "N0", null)}{unit}", measured < limit);
}
