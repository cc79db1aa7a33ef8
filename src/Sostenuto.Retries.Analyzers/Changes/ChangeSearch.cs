using Microsoft.CodeAnalysis.CSharp.Syntax;
using Sostenuto.Retries.Analyzers.Calls;
using Sostenuto.Retries.Analyzers.Values;

namespace Sostenuto.Retries.Analyzers.Changes;

/// <summary>
/// Follows what a holder holds forwards, through each use and into each alias. Any use that is not known to be harmless counts
/// as a change.
/// </summary>
internal sealed class ChangeSearch(TemporalSdk sdk, SourceCode source, CancellationToken cancellation)
{
    private const int MostDepth = 64;

    private readonly HashSet<ISymbol> _seen = new(SymbolEqualityComparer.Default);
    private int _depth;

    public bool IsLeftAlone(ISymbol holder)
    {
        holder = holder.OriginalDefinition;
        if (!_seen.Add(holder)) return true;
        if (source.DeclarationOf(holder, cancellation) is null || Declarations.IsDispatched(holder)) return false;

        var initialization = Declarations.ConstructorAssignment(holder, source, cancellation)?.Target.Syntax;
        return source.UsesOf(holder, cancellation).All(use => use switch
        {
            null or IMethodReferenceOperation => false,
            _ when IsWritten(use) => use.Syntax == initialization,
            _ => use.Type is { IsValueType: true } or IArrayTypeSymbol || StaysUnchanged(use),
        });
    }

    private bool StaysUnchanged(IOperation value)
    {
        var unchanged = ++_depth <= MostDepth && IsHarmless(value.Parent, value);
        _depth--;
        return unchanged;
    }

    private bool IsHarmless(IOperation? use, IOperation value) => use switch
    {
        IConversionOperation conversion => !conversion.Conversion.IsUserDefined && StaysUnchanged(use),
        IConditionalOperation or ICoalesceOperation => StaysUnchanged(use),
        ISwitchExpressionArmOperation { Parent: { } choice } => StaysUnchanged(choice),
        IWithOperation or INameOfOperation or IExpressionStatementOperation or IInterpolationOperation => true,
        IBinaryOperation comparison => comparison.OperatorMethod is null || sdk.Declares(comparison.OperatorMethod),
        IIsPatternOperation test =>
            test.Pattern is IConstantPatternOperation or INegatedPatternOperation { Pattern: IConstantPatternOperation },
        IArgumentOperation { Parent: IInvocationOperation call } => OnlyReads(call.TargetMethod),

        // A clone shares its policy with the original.
        IInvocationOperation { TargetMethod.Name: "Clone" } clone => sdk.Declares(clone.TargetMethod) && StaysUnchanged(use),
        IPropertyReferenceOperation access => sdk.Declares(access.Property) && IsHarmless(access),
        IVariableInitializerOperation { Parent: IVariableDeclaratorOperation declarator } => IsLeftAlone(declarator.Symbol),
        IFieldInitializerOperation initializer => initializer.InitializedFields.All(IsLeftAlone),
        IPropertyInitializerOperation initializer => initializer.InitializedProperties.All(IsLeftAlone),
        ISimpleAssignmentOperation assignment => assignment.Value == value && StaysUnchangedIn(assignment),
        IReturnOperation { Kind: OperationKind.Return } => source.Around(value, cancellation) switch
        {
            IMethodSymbol { AssociatedSymbol: IPropertySymbol { IsIndexer: false } property } => IsLeftAlone(property),
            IMethodSymbol { MethodKind: MethodKind.Ordinary or MethodKind.LocalFunction, IsAsync: false } method =>
                IsLeftAlone(method),
            _ => false,
        },
        _ => false,
    };

    private bool IsHarmless(IPropertyReferenceOperation access)
    {
        var name = access.Property.Name;
        if (name != TemporalSdk.RetryPolicy && !sdk.IsPolicy(access.Property.ContainingType)) return true;
        if (!IsWritten(access)) return access.Type is { IsValueType: true } || StaysUnchanged(access);

        if (access.Instance is not ILocalReferenceOperation local) return false;
        var created = Declarations.OnlyValue(local.Local, source, cancellation);
        while (created is IConversionOperation conversion) created = conversion.Operand;
        return created is not null && SetUp.After(created).Any(assignment => assignment.Target.Syntax == access.Syntax);
    }

    // A value that is put into options or a policy can be reached through them from then on.
    private bool StaysUnchangedIn(ISimpleAssignmentOperation assignment) => assignment switch
    {
        { Parent: IObjectOrCollectionInitializerOperation { Parent: { } owner }, Target: IPropertyReferenceOperation target } =>
            sdk.Declares(target.Property) && StaysUnchanged(owner),
        { Parent: not IExpressionStatementOperation } => false,
        { Target: IPropertyReferenceOperation { Instance: ILocalReferenceOperation owner } target } =>
            sdk.Declares(target.Property) && IsLeftAlone(owner.Local),
        { Target: IMemberReferenceOperation target } => IsLeftAlone(target.Member),
        _ => false,
    };

    private bool OnlyReads(IMethodSymbol method) =>
        sdk.Declares(method) || method.ContainingAssembly?.Name == "Sostenuto.Retries";

    private static bool IsWritten(IOperation use) => use.Syntax.Parent is RefExpressionSyntax || use.Parent switch
    {
        IAssignmentOperation assignment => assignment.Target == use,
        IArgumentOperation argument => argument.Parameter?.RefKind is not (RefKind.None or RefKind.In),
        IConditionalOperation choice => choice.IsRef,
        IIncrementOrDecrementOperation or ITupleOperation or IAddressOfOperation or IMemberInitializerOperation => true,
        _ => false,
    };
}
