using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Sostenuto.Retries.Analyzers.Rules;

namespace Sostenuto.Retries.CodeFixes;

/// <summary>Mends options and policies where they are created, which may be far from the call that has the warning.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp, Name = nameof(RetryPolicyCodeFixProvider))]
[Shared]
public sealed class RetryPolicyCodeFixProvider : CodeFixProvider
{
    private static readonly Dictionary<string, string> Titles = new()
    {
        [Warnings.NoPolicy.Id] = "Use RetryPolicies.Default",
        [Warnings.NoMaximumAttempts.Id] = "Limit the attempts",
        [Warnings.NoBackoff.Id] = "Back off between attempts",
        [Warnings.NoNonRetryableTypes.Id] = "Do not retry the standard error types",
    };

    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = Titles.Keys.ToImmutableArray();

    /// <inheritdoc/>
    public override FixAllProvider GetFixAllProvider() => new AllRemedies();

    /// <inheritdoc/>
    public override Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        var project = context.Document.Project;
        foreach (var diagnostic in context.Diagnostics.Where(diagnostic => Remedy.In(diagnostic).Any()))
        {
            var action = CodeAction.Create(
                Titles[diagnostic.Id],
                cancellation => RemedyEditor.ApplyAsync(project.Solution, [(project, diagnostic)], cancellation),
                equivalenceKey: diagnostic.Id);
            context.RegisterCodeFix(action, diagnostic);
        }

        return Task.CompletedTask;
    }
}
