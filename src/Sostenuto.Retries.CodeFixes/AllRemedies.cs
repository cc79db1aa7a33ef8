using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;

namespace Sostenuto.Retries.CodeFixes;

/// <summary>Fix All in one pass, so that options that many calls share are mended once, and each file gets one using.</summary>
internal sealed class AllRemedies : FixAllProvider
{
    public override async Task<CodeAction?> GetFixAsync(FixAllContext fixAllContext)
    {
        List<(Project, Diagnostic)> warnings = [];
        var projects = fixAllContext.Scope == FixAllScope.Solution ? fixAllContext.Solution.Projects : [fixAllContext.Project];
        foreach (var project in projects)
        {
            var found = fixAllContext is { Scope: FixAllScope.Document, Document: { } document }
                ? fixAllContext.GetDocumentDiagnosticsAsync(document)
                : fixAllContext.GetAllDiagnosticsAsync(project);
            warnings.AddRange((await found.ConfigureAwait(false)).Select(diagnostic => (project, diagnostic)));
        }

        return CodeAction.Create(
            "Mend the retry policies", cancellation => RemedyEditor.ApplyAsync(fixAllContext.Solution, warnings, cancellation));
    }
}
