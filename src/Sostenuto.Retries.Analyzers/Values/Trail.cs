namespace Sostenuto.Retries.Analyzers.Values;

/// <summary>Follows values back to the expressions that make them, and notes where they were held on the way.</summary>
internal sealed class Trail(SourceCode source, CancellationToken cancellation)
{
    // Ends cycles, and bounds both the work and the depth of the stack. Real code takes a dozen steps.
    private const int MostSteps = 200;

    private readonly Dictionary<ISymbol, List<IOperation>> _arguments = new(SymbolEqualityComparer.Default);
    private int _steps;

    /// <summary>The variables and members that were passed. What was found holds only if nothing changes them.</summary>
    public HashSet<ISymbol> Holders { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>Reads each expression that a value can come from. One that cannot be followed is its own source.</summary>
    public List<T>? Read<T>(IOperation value, Func<IOperation, List<T>?> read)
    {
        if (++_steps > MostSteps) return null;
        return !value.ConstantValue.HasValue && StepBack(value) is { } earlier
            ? Certain.OfAll(earlier.Where(each => !Throws(each)), each => Read(each, read))
            : read(value);
    }

    /// <summary>Whether a place is in a factory whose result came from its arguments, and so differs for other callers.</summary>
    public bool DependsOnCaller(Location place) => Holders.OfType<IParameterSymbol>()
        .SelectMany(parameter => parameter.ContainingSymbol.DeclaringSyntaxReferences)
        .Any(factory => factory.SyntaxTree == place.SourceTree && factory.Span.Contains(place.SourceSpan));

    private IEnumerable<IOperation>? StepBack(IOperation value) => value switch
    {
        IConversionOperation conversion when KeepsValue(conversion) => [conversion.Operand],
        IConditionalOperation { WhenFalse: { } otherwise } choice => [choice.WhenTrue, otherwise],
        ICoalesceOperation choice => [choice.Value, choice.WhenNull],
        ISwitchExpressionOperation choice => choice.Arms.Select(arm => arm.Value),
        ILocalReferenceOperation reference => Held(reference.Local),
        IParameterReferenceOperation reference => Passed(reference.Parameter.OriginalDefinition),
        IFieldReferenceOperation reference when IsOwn(reference.Instance) => Held(reference.Field),
        IPropertyReferenceOperation reference when IsOwn(reference.Instance) =>
            Returned(reference.Property.GetMethod) ?? Held(reference.Property),
        IInvocationOperation call when IsOwn(call.Instance) => Enter(call),
        _ => null,
    };

    private List<IOperation>? Held(ISymbol holder)
    {
        if (Declarations.OnlyValue(holder.OriginalDefinition, source, cancellation) is not { } value) return null;
        Holders.Add(holder.OriginalDefinition);
        return [value];
    }

    // If the trail enters a factory twice, its parameter may be either argument.
    private List<IOperation>? Enter(IInvocationOperation call)
    {
        foreach (var argument in call.Arguments)
        {
            if (argument.Parameter?.OriginalDefinition is not { RefKind: RefKind.None } parameter) continue;
            if (!_arguments.TryGetValue(parameter, out var known)) _arguments[parameter] = known = [];
            if (!known.Contains(argument.Value)) known.Add(argument.Value);
        }

        return Returned(call.TargetMethod);
    }

    private List<IOperation>? Passed(IParameterSymbol parameter)
    {
        if (!_arguments.TryGetValue(parameter, out var values)) return null;
        Holders.Add(parameter);
        return [.. values];
    }

    private List<IOperation>? Returned(IMethodSymbol? method) =>
        method is null ? null : Declarations.ReturnedValues(method.OriginalDefinition, source, cancellation);

    // Another object may have been filled in by reflection, from configuration or from JSON.
    private static bool IsOwn(IOperation? instance) =>
        instance is null or IInstanceReferenceOperation { Type.IsReferenceType: true };

    private static bool KeepsValue(IConversionOperation conversion) =>
        !conversion.Conversion.IsUserDefined && (conversion.Conversion.IsImplicit || conversion.Conversion.IsReference);

    private static bool Throws(IOperation value) => value is IThrowOperation or IConversionOperation { Operand: IThrowOperation };
}
