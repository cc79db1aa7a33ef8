namespace Sostenuto.Retries.Analyzers.Values;

/// <summary>
/// The statements like <c>options.RetryPolicy = policy;</c> that complete a new object in a local. They are in the block that
/// declares it and come before any other use of it, so they are as good as part of its initializer.
/// </summary>
internal static class SetUp
{
    public static List<ISimpleAssignmentOperation> After(IOperation creation)
    {
        var whole = creation;
        while (whole.Parent is IConversionOperation { Conversion.IsUserDefined: false }) whole = whole.Parent;
        if (!(creation is IObjectCreationOperation or IWithOperation || StandardPolicies.IsFresh(creation))
            || whole.Parent?.Parent is not IVariableDeclaratorOperation declarator
            || declarator.Parent?.Parent is not IVariableDeclarationGroupOperation { Parent: IBlockOperation block } declaration)
        {
            return [];
        }

        List<ISimpleAssignmentOperation> assignments = [];
        foreach (var statement in block.Operations.SkipWhile(each => each != declaration))
        {
            if (statement is IExpressionStatementOperation { Operation: ISimpleAssignmentOperation assignment }
                && assignment.Target is IPropertyReferenceOperation target
                && Is(target.Instance)
                && !Mentions(assignment.Value))
            {
                assignments.Add(assignment);
            }
            else if (Mentions(statement))
            {
                break;
            }
        }

        // A local function can be called from above its own text, and so before the assignments.
        return assignments.Count > 0 && block.Operations.OfType<ILocalFunctionOperation>().Any(Mentions) ? [] : assignments;

        bool Is(IOperation? operation) =>
            operation is ILocalReferenceOperation use && SymbolEqualityComparer.Default.Equals(use.Local, declarator.Symbol);

        bool Mentions(IOperation operation) => operation.DescendantsAndSelf().Any(Is);
    }
}
