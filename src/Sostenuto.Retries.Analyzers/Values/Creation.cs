using Sostenuto.Retries.Analyzers.Calls;

namespace Sostenuto.Retries.Analyzers.Values;

/// <summary>Options or a policy, as a <c>new</c> or <c>with</c> expression and the statements after it leave them.</summary>
internal sealed class Creation
{
    private readonly IOperation _expression;
    private readonly List<ISimpleAssignmentOperation> _assignments;
    private readonly Creation? _original;

    private Creation(IOperation expression, List<ISimpleAssignmentOperation> assignments, Creation? original = null) =>
        (_expression, _assignments, _original) = (expression, assignments, original);

    private bool CopiesStandardPolicy { get; init; }

    /// <summary>The creations that a value can come from, or null if it can come from anything else.</summary>
    public static List<Creation>? Behind(IOperation value, TemporalSdk sdk, Trail trail) => trail.Read<Creation>(value, source =>
    {
        // The constructor of a subclass could set anything.
        if (!sdk.Declares(source.Type)) return null;
        return source switch
        {
            IObjectCreationOperation fresh when Assignments(fresh, fresh.Initializer) is { } assignments =>
                [new(fresh, assignments)],
            IWithOperation copy when Assignments(copy, copy.Initializer) is { } assignments =>
                Behind(copy.Operand, sdk, trail)?.ConvertAll(original => new Creation(copy, assignments, original))
                    ?? [new(copy, assignments) { CopiesStandardPolicy = IsStandardPolicy(copy.Operand, trail) }],
            _ => null,
        };
    });

    /// <summary>Whether it is known what a property was set to. The value is null if it was never set.</summary>
    public bool TryRead(string property, out IOperation? value)
    {
        value = LastAssignment(property)?.Value;
        return value is not null || _expression is IObjectCreationOperation || _original?.TryRead(property, out value) == true;
    }

    /// <summary>Whether a property is as one of this package's policies has it.</summary>
    public bool KeepsStandard(string property) =>
        LastAssignment(property) is null && (CopiesStandardPolicy || _original?.KeepsStandard(property) == true);

    public Location PlaceToSet(string property) => (LastAssignment(property) ?? _expression).Syntax.GetLocation();

    private ISimpleAssignmentOperation? LastAssignment(string property) =>
        _assignments.FindLast(assignment => ((IPropertyReferenceOperation)assignment.Target).Property.Name == property);

    private static bool IsStandardPolicy(IOperation value, Trail trail) => trail.Read<IOperation>(value, source =>
        source is IPropertyReferenceOperation { Property.ContainingType: var type }
        && type.ToDisplayString() == "Sostenuto.Retries.RetryPolicies"
            ? [source]
            : null) is not null;

    private static List<ISimpleAssignmentOperation>? Assignments(
        IOperation creation, IObjectOrCollectionInitializerOperation? initializer)
    {
        List<ISimpleAssignmentOperation> assignments = [];
        foreach (var item in initializer?.Initializers ?? Enumerable.Empty<IOperation>())
        {
            if (item is not ISimpleAssignmentOperation { Target: IPropertyReferenceOperation } assignment) return null;
            assignments.Add(assignment);
        }

        return creation.Syntax.ContainsDiagnostics ? null : [.. assignments, .. SetUp.After(creation)];
    }
}
