using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Sostenuto.Retries.Analyzers.Values;

/// <summary>What the declaration of a symbol says of its value.</summary>
internal static class Declarations
{
    /// <summary>The value that a local, field or auto-property starts with, unless outside code could assign another.</summary>
    public static IOperation? OnlyValue(ISymbol holder, SourceCode source, CancellationToken cancellation)
    {
        var closed = holder switch
        {
            ILocalSymbol local => !local.IsRef,
            IFieldSymbol field => field.IsReadOnly || IsOutOfReach(field, field),
            IPropertySymbol property =>
                !IsDispatched(property) && (property.IsReadOnly || IsOutOfReach(property.SetMethod, property)),
            _ => false,
        };
        if (!closed) return null;

        var declaration = source.DeclarationOf(holder, cancellation);
        var initializer = declaration switch
        {
            VariableDeclaratorSyntax variable => variable.Initializer,
            PropertyDeclarationSyntax property when IsAutomatic(property) => property.Initializer,
            _ => null,
        };
        if (initializer is not null) return (source.Bind(initializer, cancellation) as ISymbolInitializerOperation)?.Value;
        return ConstructorAssignment(holder, source, cancellation)?.Value;
    }

    /// <summary>The statement with which the only constructor gives a member without an initializer its value.</summary>
    public static ISimpleAssignmentOperation? ConstructorAssignment(
        ISymbol member, SourceCode source, CancellationToken cancellation)
    {
        if (member is not (IFieldSymbol or IPropertySymbol)) return null;
        var uninitialized = source.DeclarationOf(member, cancellation) switch
        {
            VariableDeclaratorSyntax field => field.Initializer is null,
            PropertyDeclarationSyntax property => property.Initializer is null && IsAutomatic(property),
            _ => false,
        };
        var constructors =
            member.IsStatic ? member.ContainingType.StaticConstructors : member.ContainingType.InstanceConstructors;
        if (!uninitialized || constructors.Length != 1) return null;

        return Body(constructors[0], source, cancellation)?.Operations
            .Select(statement => (statement as IExpressionStatementOperation)?.Operation)
            .OfType<ISimpleAssignmentOperation>()
            .FirstOrDefault(assignment => assignment.Target is IMemberReferenceOperation
            {
                Instance: null or IInstanceReferenceOperation,
            } target && SymbolEqualityComparer.Default.Equals(target.Member.OriginalDefinition, member));
    }

    /// <summary>Everything that a method, local function or getter can return.</summary>
    public static List<IOperation>? ReturnedValues(IMethodSymbol method, SourceCode source, CancellationToken cancellation)
    {
        if (method.IsAsync || method.ReturnsByRef || IsDispatched(method)) return null;
        if (Body(method, source, cancellation) is not { } body) return null;
        return Certain.OfAll<IReturnOperation, IOperation>(
            body.Descendants().OfType<IReturnOperation>().Where(each => Function(each) == Function(body)),
            each => each is { Kind: OperationKind.Return, ReturnedValue: { } value } ? [value] : null);
    }

    /// <summary>Whether a call might reach another member than this, or reach this one under another symbol.</summary>
    public static bool IsDispatched(ISymbol member) =>
        member.IsVirtual || member.IsAbstract || member.IsOverride
        || member is IMethodSymbol { ExplicitInterfaceImplementations.IsEmpty: false }
        || member is IPropertySymbol { ExplicitInterfaceImplementations.IsEmpty: false }
        || member.ContainingType?.AllInterfaces.Any(contract => !contract.GetMembers(member.Name).IsEmpty) == true;

    private static IBlockOperation? Body(IMethodSymbol method, SourceCode source, CancellationToken cancellation) =>
        source.DeclarationOf(method, cancellation) is not { } declaration ? null : source.Bind(declaration, cancellation) switch
        {
            IMethodBodyBaseOperation whole => whole.BlockBody ?? whole.ExpressionBody,
            ILocalFunctionOperation function => function.Body,
            var other => other as IBlockOperation,
        };

    private static IOperation? Function(IOperation? inner)
    {
        while (inner is not (null or IAnonymousFunctionOperation or ILocalFunctionOperation)) inner = inner.Parent;
        return inner;
    }

    // An attribute is how a private member is offered to a serializer or an injector.
    private static bool IsOutOfReach(ISymbol? setter, ISymbol member) =>
        setter?.DeclaredAccessibility == Accessibility.Private && member.GetAttributes().IsEmpty;

    private static bool IsAutomatic(PropertyDeclarationSyntax property) =>
        property.AccessorList?.Accessors.All(accessor => accessor is { Body: null, ExpressionBody: null }) == true;
}
