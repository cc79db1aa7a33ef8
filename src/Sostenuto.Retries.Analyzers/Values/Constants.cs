using System.Globalization;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Sostenuto.Retries.Analyzers.Values;

/// <summary>Works out the numbers, durations and empty lists that are fixed when the code is compiled.</summary>
internal sealed class Constants(Trail trail)
{
    private static readonly Dictionary<string, long> TicksPerUnit = new(StringComparer.OrdinalIgnoreCase)
    {
        ["days"] = TimeSpan.TicksPerDay,
        ["hours"] = TimeSpan.TicksPerHour,
        ["minutes"] = TimeSpan.TicksPerMinute,
        ["seconds"] = TimeSpan.TicksPerSecond,
        ["milliseconds"] = TimeSpan.TicksPerMillisecond,
        ["microseconds"] = TimeSpan.TicksPerMillisecond / 1000,
        ["ticks"] = 1,
    };

    public List<double>? Numbers(IOperation value) => trail.Read<double>(
        value,
        source => source.ConstantValue.Value is int or long or float or double or short or byte or uint
            ? [Convert.ToDouble(source.ConstantValue.Value, CultureInfo.InvariantCulture)]
            : null);

    /// <summary>The lengths that a <see cref="TimeSpan"/> can have. Null counts as zero.</summary>
    public List<double>? Seconds(IOperation value) => trail.Read<double>(value, source => source switch
    {
        IDefaultValueOperation or { ConstantValue: { HasValue: true, Value: null } } => [0],
        IFieldReferenceOperation { Field: { Name: nameof(TimeSpan.Zero) } field } when IsTimeSpan(field.ContainingType) => [0],
        IObjectCreationOperation creation when IsTimeSpan(creation.Type) => Sum(creation.Arguments, unit: ""),
        IInvocationOperation { TargetMethod: var method } call
            when IsTimeSpan(method.ContainingType) && method.Name.StartsWith("From", StringComparison.Ordinal) =>
            Sum(call.Arguments, unit: method.Name.Substring("From".Length)),
        _ => null,
    });

    public bool IsNull(IOperation value) => Always(value, IsNullConstant);

    public bool IsNullOrEmpty(IOperation value) => Always(value, source => IsNullConstant(source) || source switch
    {
        // By its syntax, because this Roslyn has no operation for it.
        { Syntax: CollectionExpressionSyntax collection } => collection.Elements.Count == 0,
        IArrayCreationOperation array => array.DimensionSizes.Any(size => size.ConstantValue.Value is 0),
        IObjectCreationOperation { Arguments.IsEmpty: true, Initializer: null or { Initializers.IsEmpty: true } } =>
            IsIn(source.Type, "System.Collections.Generic"),
        IInvocationOperation { TargetMethod: { Name: "Empty", ContainingType.SpecialType: SpecialType.System_Array } } => true,
        IFieldReferenceOperation { Field.Name: "Empty" } => IsIn(source.Type, "System.Collections.Immutable"),
        _ => false,
    });

    private bool Always(IOperation value, Func<IOperation, bool> holds) =>
        trail.Read<IOperation>(value, source => holds(source) ? [source] : null) is not null;

    // A parameter is named after its unit, unless the method is.
    private List<double>? Sum(IEnumerable<IArgumentOperation> arguments, string unit)
    {
        double ticks = 0;
        foreach (var argument in arguments)
        {
            var name = argument.Parameter?.Name is null or "value" ? unit : argument.Parameter.Name;
            if (!TicksPerUnit.TryGetValue(name, out var each) || Numbers(argument.Value) is not { Count: 1 } count) return null;
            ticks += count[0] * each;
        }

        return Math.Abs(ticks) < long.MaxValue / 10 ? [Math.Round(ticks) / TimeSpan.TicksPerSecond] : null;
    }

    private static bool IsNullConstant(IOperation source) => source.ConstantValue is { HasValue: true, Value: null };

    private static bool IsTimeSpan(ITypeSymbol? type) => type?.Name == nameof(TimeSpan) && IsIn(type, "System");

    private static bool IsIn(ITypeSymbol? type, string space) => type?.ContainingNamespace?.ToDisplayString() == space;
}
