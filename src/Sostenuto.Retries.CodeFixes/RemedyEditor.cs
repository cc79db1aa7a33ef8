using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Sostenuto.Retries.Analyzers.Rules;

namespace Sostenuto.Retries.CodeFixes;

/// <summary>Carries out the remedies that warnings bring with them.</summary>
internal static class RemedyEditor
{
    public static async Task<Solution> ApplyAsync(
        Solution solution, IEnumerable<(Project Project, Diagnostic Diagnostic)> warnings, CancellationToken cancellation)
    {
        var remediesByDocument =
            from warning in warnings
            from remedy in Remedy.In(warning.Diagnostic)
            group remedy by DocumentAt(remedy.Place, warning.Project);

        foreach (var remedies in remediesByDocument)
        {
            if (remedies.Key is not ({ } document and not SourceGeneratedDocument)) continue;
            if (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false) is not { } model) continue;

            var values = new RemedyValues(new(model));
            var root = await model.SyntaxTree.GetRootAsync(cancellation).ConfigureAwait(false);
            var byPlace = remedies.ToLookup(remedy => root.FindNode(remedy.Place.SourceSpan, getInnermostNodeForTie: true));
            var mended = root.ReplaceNodes(
                byPlace.Select(place => place.Key),
                (original, node) => byPlace[original]
                    .GroupBy(remedy => remedy.Property, (_, same) => same.OrderBy(remedy => remedy.Number).Last())
                    .Aggregate(node, (edited, remedy) => Set(edited, remedy.Property, values.For(remedy), original)));
            var unfinished = solution.WithDocumentSyntaxRoot(document.Id, mended).GetDocument(document.Id)!;
            solution = (await TypeNames.AddUsingsAsync(unfinished, cancellation).ConfigureAwait(false)).Project.Solution;
        }

        return solution;
    }

    private static SyntaxNode Set(SyntaxNode place, string property, ExpressionSyntax? value, SyntaxNode original) => place switch
    {
        _ when value is null => place,
        AssignmentExpressionSyntax assignment => assignment.WithRight(value.WithTriviaFrom(assignment.Right)),
        _ => Initializers.Add(place, property, value, Layout.IndentationIn(original)),
    };

    // An editor that analyses in another process may hand back a place with a path and no tree.
    private static Document? DocumentAt(Location place, Project project) =>
        project.GetDocument(place.SourceTree)
        ?? project.Documents.FirstOrDefault(document => document.FilePath == place.GetLineSpan().Path);
}
