using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Editing;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace Sostenuto.Retries.CodeFixes;

/// <summary>
/// Names a type as briefly as a file allows. Roslyn's simplifier would, but it gives up inside a conditional of
/// target-typed <c>new</c> expressions.
/// </summary>
internal sealed class TypeNames(SemanticModel model)
{
    private static readonly SyntaxAnnotation NeedsUsing = new();

    /// <summary>Null if the project has no such type. The name is final once <see cref="AddUsingsAsync"/> has run.</summary>
    public ExpressionSyntax? At(int position, string fullName)
    {
        if (model.Compilation.GetTypeByMetadataName(fullName) is not { } type) return null;
        var meanings = model.LookupSymbols(position, name: type.Name);
        if (meanings.Length == 1 && SymbolEqualityComparer.Default.Equals(meanings[0], type)) return ParseName(type.Name);

        var qualified = ParseExpression($"global::{fullName}");
        return meanings.IsEmpty && !Clashes(type.ContainingNamespace)
            ? qualified.WithAdditionalAnnotations(NeedsUsing)
            : qualified;
    }

    public static async Task<Document> AddUsingsAsync(Document document, CancellationToken cancellation)
    {
        document = await ImportAdder.AddImportsAsync(document, NeedsUsing, cancellationToken: cancellation).ConfigureAwait(false);
        if (await document.GetSyntaxRootAsync(cancellation).ConfigureAwait(false) is not { } root) return document;
        return document.WithSyntaxRoot(root.ReplaceNodes(
            root.GetAnnotatedNodes(NeedsUsing).OfType<MemberAccessExpressionSyntax>(),
            (name, _) => name.Name.WithTriviaFrom(name)));
    }

    // A using could make ambiguous a name that the file takes from another namespace.
    private bool Clashes(INamespaceSymbol imported) => model.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
        .Any(name => !imported.GetTypeMembers(name.Identifier.ValueText).IsEmpty
            && model.GetSymbolInfo(name).Symbol is ITypeSymbol meant
            && !SymbolEqualityComparer.Default.Equals(meant.ContainingNamespace, imported));
}
