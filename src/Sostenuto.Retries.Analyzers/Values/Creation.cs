using Sostenuto.Retries.Analyzers.Calls;

namespace Sostenuto.Retries.Analyzers.Values;

/// <summary>Options or a policy, as the expression that makes them and the statements after it leave them.</summary>
internal sealed class Creation
{
    private readonly IOperation _expression;
    private readonly List<ISimpleAssignmentOperation> _assignments;
    private readonly Creation? _original;

    private Creation(IOperation expression, List<ISimpleAssignmentOperation> assignments, Creation? original = null) =>
        (_expression, _assignments, _original) = (expression, assignments, original);

    private bool AddsErrorTypes => _expression is IInvocationOperation;

    /// <summary>The creations that a value can come from, or null if it can come from anything else.</summary>
    public static List<Creation>? Behind(IOperation value, TemporalSdk sdk, Trail trail) => trail.Read<Creation>(value, source =>
    {
        // The constructor of a subclass could set anything.
        if (!sdk.Declares(source.Type) || Assignments(source) is not { } assignments) return null;
        if (source is IObjectCreationOperation || StandardPolicies.NumbersOf(source) is not null)
            return [new(source, assignments)];

        if (((source as IWithOperation)?.Operand ?? StandardPolicies.ExtendedBy(source)) is not { } copied) return null;
        return Behind(copied, sdk, trail)?.ConvertAll(original => new Creation(source, assignments, original))
            ?? [new(source, assignments)];
    });

    /// <summary>Whether it is known what a property was set to. The value is null if it was never set.</summary>
    public bool TryRead(string property, out IOperation? value)
    {
        value = LastAssignment(property)?.Value;
        if (value is not null || _expression is IObjectCreationOperation) return true;
        return !(AddsErrorTypes && property == TemporalSdk.NonRetryableErrorTypes)
            && _original?.TryRead(property, out value) == true;
    }

    /// <summary>The number that a property has from one of this package's policies, if nothing has replaced it.</summary>
    public double? StandardNumber(string property)
    {
        if (LastAssignment(property) is not null) return null;
        return StandardPolicies.NumbersOf(_expression) is { } numbers && numbers.TryGetValue(property, out var number)
            ? number
            : _original?.StandardNumber(property);
    }

    public Location PlaceToSet(string property) => AddsErrorTypes && _assignments.Count == 0 && _original is not null
        ? _original.PlaceToSet(property)
        : (LastAssignment(property) ?? _expression).Syntax.GetLocation();

    private ISimpleAssignmentOperation? LastAssignment(string property) =>
        _assignments.FindLast(assignment => ((IPropertyReferenceOperation)assignment.Target).Property.Name == property);

    private static List<ISimpleAssignmentOperation>? Assignments(IOperation creation)
    {
        // What an #if hides from this build may be the very setting that seems to be missing.
        if (creation.Syntax.ContainsDiagnostics || creation.Syntax.ContainsDirectives) return null;

        List<ISimpleAssignmentOperation> assignments = [];
        var initializer = (creation as IObjectCreationOperation)?.Initializer ?? (creation as IWithOperation)?.Initializer;
        foreach (var item in initializer?.Initializers ?? Enumerable.Empty<IOperation>())
        {
            if (item is not ISimpleAssignmentOperation { Target: IPropertyReferenceOperation } assignment) return null;
            assignments.Add(assignment);
        }

        return [.. assignments, .. SetUp.After(creation)];
    }
}
