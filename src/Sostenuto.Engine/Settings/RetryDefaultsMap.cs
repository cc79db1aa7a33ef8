using Sostenuto.Core.Retries;
using Sostenuto.Core.Time;
using YamlDotNet.RepresentationModel;
using static Sostenuto.Engine.Settings.NumberText;

namespace Sostenuto.Engine.Settings;

/// <summary>How Temporal writes a default retry policy: as a map in which each field is optional.</summary>
internal static class RetryDefaultsMap
{
    private const string Initial = "InitialIntervalInSeconds";
    private const string Maximum = "MaximumIntervalCoefficient";
    private const string Backoff = "BackoffCoefficient";
    private const string Attempts = "MaximumAttempts";

    private static readonly ValueForm<long> FirstWait =
        ValueForms.Duration.WithZeroAsDefault(RetryDefaults.Standard.InitialIntervalMicros);

    private static readonly ValueForm<double> Coefficient = new ValueForm<double>(
        "a number from 1 up", text => Real(text) is (0 or >= 1) and var number ? number : null, NumberText.Print)
        .WithZeroAsDefault(RetryDefaults.Standard.BackoffCoefficient);

    private static readonly ValueForm<int> AttemptCount = new(
        "a whole number from 0 up",
        text => Real(text) is >= 0 and var number && double.IsInteger(number) ? (int)Math.Min(number, int.MaxValue) : null,
        NumberText.Print);

    public static RetryDefaults Read(YamlNode node, string setting, WarnOfSetting warn)
    {
        var fields = node.Fields($"The value of {setting}", [Initial, Maximum, Backoff, Attempts], warn);
        var standard = RetryDefaults.Standard;
        return new()
        {
            InitialIntervalMicros = Field(Initial, FirstWait) ?? standard.InitialIntervalMicros,
            MaximumIntervalCoefficient = Field(Maximum, ValueForms.Factor) ?? standard.MaximumIntervalCoefficient,
            BackoffCoefficient = Field(Backoff, Coefficient) ?? standard.BackoffCoefficient,
            MaximumAttempts = Field(Attempts, AttemptCount) ?? standard.MaximumAttempts,
        };

        T? Field<T>(string name, ValueForm<T> form) where T : struct =>
            fields.TryGetValue(name, out var value) && !value.IsNull()
                ? Setting.ReadValue(value, $"{name} of {setting}", form, warn)
                : null;
    }

    /// <summary>Leaves out the fields that have their standard values.</summary>
    public static string Print(RetryDefaults defaults) => $"{{{string.Join(", ", All(defaults).Except(All(new())))}}}";

    private static string[] All(RetryDefaults defaults) =>
    [
        $"{Initial}: {NumberText.Print((double)defaults.InitialIntervalMicros / Micros.Second)}",
        $"{Maximum}: {NumberText.Print(defaults.MaximumIntervalCoefficient)}",
        $"{Backoff}: {NumberText.Print(defaults.BackoffCoefficient)}",
        $"{Attempts}: {defaults.MaximumAttempts}",
    ];
}
