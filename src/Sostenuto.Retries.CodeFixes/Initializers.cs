using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace Sostenuto.Retries.CodeFixes;

/// <summary>Adds an assignment to a <c>new</c> or <c>with</c> expression in its own style, or makes a <c>with</c>.</summary>
internal static class Initializers
{
    public static SyntaxNode Add(SyntaxNode creation, string property, ExpressionSyntax value, string indentation)
    {
        var assignment = AssignmentExpression(
            SyntaxKind.SimpleAssignmentExpression,
            IdentifierName(property).WithoutTrivia(),
            Token(new(Space), SyntaxKind.EqualsToken, new(Space)),
            value.WithoutTrivia());
        return creation switch
        {
            WithExpressionSyntax copy => copy.WithInitializer(Append(copy.Initializer, assignment, indentation)),
            BaseObjectCreationExpressionSyntax { Initializer: { } initializer } fresh =>
                fresh.WithInitializer(Append(initializer, assignment, indentation)),
            BaseObjectCreationExpressionSyntax fresh => fresh.WithTrailingTrivia(Space)
                .WithInitializer(Append(Empty(SyntaxKind.ObjectInitializerExpression), assignment, indentation))
                .WithTrailingTrivia(fresh.GetTrailingTrivia()),
            ExpressionSyntax policy => WithExpression(
                policy.WithTrailingTrivia(Space),
                Token(default, SyntaxKind.WithKeyword, new(Space)),
                Append(Empty(SyntaxKind.WithInitializerExpression), assignment, indentation))
                .WithTrailingTrivia(policy.GetTrailingTrivia()),
            _ => creation,
        };
    }

    private static InitializerExpressionSyntax Append(
        InitializerExpressionSyntax initializer, ExpressionSyntax assignment, string indentation)
    {
        var items = initializer.Expressions.GetWithSeparators();
        var endsInComma = items.Count > 0 && items.Last().IsToken;
        var ending = items.Count > 0 ? items.Last().GetTrailingTrivia() : initializer.OpenBraceToken.TrailingTrivia;
        var ownLine = ending.Count > 0 && ending.Last().IsKind(SyntaxKind.EndOfLineTrivia);

        // The comma goes before any comment that follows the last item.
        if (items.Count > 0 && !endsInComma)
            items = items.Replace(items.Last(), items.Last().WithTrailingTrivia()).Add(Comma(ending));

        var after = TriviaList(ownLine ? ending.Last() : Space);
        if (ownLine) assignment = assignment.WithLeadingTrivia(Whitespace(indentation));
        else if (ending.Count == 0) assignment = assignment.WithLeadingTrivia(Space);

        items = endsInComma ? items.Add(assignment).Add(Comma(after)) : items.Add(assignment.WithTrailingTrivia(after));
        return initializer.WithExpressions(SeparatedList<ExpressionSyntax>(items));
    }

    private static InitializerExpressionSyntax Empty(SyntaxKind kind) => InitializerExpression(
        kind,
        Token(default, SyntaxKind.OpenBraceToken, new(Space)),
        default,
        Token(default, SyntaxKind.CloseBraceToken, default));

    private static SyntaxToken Comma(SyntaxTriviaList after) => Token(default, SyntaxKind.CommaToken, after);
}
