namespace Sostenuto.Retries.Analyzers.Calls;

/// <summary>The name that the server will know an activity by.</summary>
internal static class ActivityName
{
    private const string Suffix = "Async";

    public static string? Of(IInvocationOperation call)
    {
        foreach (var argument in call.Arguments)
        {
            if (argument.Value.ConstantValue.Value is string name) return name;
            if (argument.Value is IConversionOperation { Operand: IAnonymousFunctionOperation lambda })
                return lambda.Body.Descendants().OfType<IInvocationOperation>().Select(Called).FirstOrDefault();
        }

        return null;
    }

    private static string Called(IInvocationOperation invocation)
    {
        var method = invocation.TargetMethod;
        var attribute = method.GetAttributes().FirstOrDefault(each => each.AttributeClass?.Name == "ActivityAttribute");
        if (attribute?.ConstructorArguments.FirstOrDefault() is { Kind: TypedConstantKind.Primitive, Value: string given })
            return given;

        var losesSuffix = method.ReturnType.Name == nameof(Task)
            && method.Name.Length > Suffix.Length
            && method.Name.EndsWith(Suffix, StringComparison.Ordinal);
        return losesSuffix ? method.Name.Substring(0, method.Name.Length - Suffix.Length) : method.Name;
    }
}
