namespace Sostenuto.Retries.Analyzers.Calls;

/// <summary>The SDK's types, as one compilation sees them.</summary>
internal sealed class TemporalSdk(INamedTypeSymbol policy)
{
    public const string RetryPolicy = "RetryPolicy";
    public const string InitialInterval = "InitialInterval";
    public const string BackoffCoefficient = "BackoffCoefficient";
    public const string MaximumInterval = "MaximumInterval";
    public const string MaximumAttempts = "MaximumAttempts";
    public const string NonRetryableErrorTypes = "NonRetryableErrorTypes";

    public static TemporalSdk? In(Compilation compilation) =>
        compilation.GetTypeByMetadataName("Temporalio.Common.RetryPolicy") is { } policy ? new(policy) : null;

    public bool Declares(ISymbol? symbol) =>
        SymbolEqualityComparer.Default.Equals(symbol?.ContainingAssembly, policy.ContainingAssembly);

    public bool IsPolicy(ITypeSymbol? type) => SymbolEqualityComparer.Default.Equals(type, policy);

    /// <summary>The options, if this is one of the SDK's ways to call an activity: all of them take such options.</summary>
    public IOperation? OptionsOf(IInvocationOperation call) =>
        Declares(call.TargetMethod) ? call.Arguments.FirstOrDefault(each => IsOptions(each.Parameter?.Type))?.Value : null;

    private bool IsOptions(ITypeSymbol? type) =>
        type?.Name is "ActivityOptions" or "LocalActivityOptions" or "StartActivityOptions" && Declares(type);
}
