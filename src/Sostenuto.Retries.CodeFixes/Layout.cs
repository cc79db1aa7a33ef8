using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Sostenuto.Retries.CodeFixes;

/// <summary>Reads how existing code is laid out. Roslyn's formatter leaves the inside of an initializer as it finds it.</summary>
internal static class Layout
{
    /// <summary>The indentation for one more line in the initializer of a <c>new</c> or <c>with</c> expression.</summary>
    public static string IndentationIn(SyntaxNode creation)
    {
        if (creation.ChildNodes().OfType<InitializerExpressionSyntax>().FirstOrDefault() is not { } initializer) return "";
        var lines = creation.SyntaxTree.GetText().Lines;
        var opening = lines.GetLineFromPosition(initializer.SpanStart);
        var last = initializer.Expressions.LastOrDefault() is { } item ? lines.GetLineFromPosition(item.SpanStart) : opening;
        var indentation = string.Concat(last.ToString().TakeWhile(char.IsWhiteSpace));
        return last != opening ? indentation : indentation + (indentation.Contains('\t') ? "\t" : "    ");
    }
}
