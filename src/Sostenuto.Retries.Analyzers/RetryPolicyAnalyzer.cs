using System.Collections.Immutable;
using Microsoft.CodeAnalysis.Diagnostics;
using Sostenuto.Retries.Analyzers.Calls;
using Sostenuto.Retries.Analyzers.Changes;
using Sostenuto.Retries.Analyzers.Rules;
using Sostenuto.Retries.Analyzers.Values;

namespace Sostenuto.Retries.Analyzers;

/// <summary>Warns of calls to activities whose retry policy is certain to break the standard.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class RetryPolicyAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        ImmutableArray.Create(Warnings.NoPolicy, Warnings.NoMaximumAttempts, Warnings.NoBackoff, Warnings.NoNonRetryableTypes);

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterCompilationStartAction(start =>
        {
            if (TemporalSdk.In(start.Compilation) is not { } sdk) return;
            var source = new SourceCode(start.Compilation);
            var changes = new ChangeFinder(sdk, source);
            start.RegisterOperationAction(call => Check(call, sdk, source, changes), OperationKind.Invocation);
        });
    }

    private void Check(OperationAnalysisContext context, TemporalSdk sdk, SourceCode source, ChangeFinder changes)
    {
        var call = (IInvocationOperation)context.Operation;
        if (sdk.OptionsOf(call) is not { } options) return;

        foreach (var warning in SupportedDiagnostics)
        {
            // Each rule has its own trail, so that doubt about one setting does not silence the rules about the others.
            var trail = new Trail(source, context.CancellationToken);
            if (new Standard(sdk, trail).Breach(warning, options) is not { } remedies) continue;

            // Only now is the compilation searched, so code that keeps the standard never pays for that.
            if (!trail.Holders.All(holder => changes.IsLeftAlone(holder, context.CancellationToken))) continue;

            remedies.RemoveAll(remedy => trail.DependsOnCaller(remedy.Place));
            context.ReportDiagnostic(Diagnostic.Create(
                warning,
                options.Syntax.GetLocation(),
                remedies.Select(remedy => remedy.Place),
                Remedy.AsProperties(remedies),
                ActivityName.Of(call) is { } name ? $"Activity '{name}'" : "This activity"));
        }
    }
}
