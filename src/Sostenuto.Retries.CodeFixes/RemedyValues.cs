using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Sostenuto.Retries.Analyzers.Calls;
using Sostenuto.Retries.Analyzers.Rules;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace Sostenuto.Retries.CodeFixes;

/// <summary>Writes the values that remedies assign: by parsing, as built nodes get their surroundings reformatted.</summary>
internal sealed class RemedyValues(TypeNames names)
{
    /// <summary>Null if the project has the analyzer without the library.</summary>
    public ExpressionSyntax? For(Remedy remedy) => remedy.Property switch
    {
        TemporalSdk.RetryPolicy => Member(remedy, "Sostenuto.Retries.RetryPolicies", "Default"),
        TemporalSdk.NonRetryableErrorTypes => Member(remedy, "Sostenuto.Retries.ErrorTypes", "All"),
        TemporalSdk.MaximumInterval => Member(remedy, "System.TimeSpan", $"FromSeconds({remedy.Number})"),
        _ => ParseExpression($"{remedy.Number}"),
    };

    private ExpressionSyntax? Member(Remedy remedy, string typeName, string member)
    {
        if (names.At(remedy.Place.SourceSpan.Start, typeName) is not { } type) return null;
        var template = ParseExpression($"Type.{member}");
        return template.ReplaceNode(template.GetFirstToken().Parent!, type);
    }
}
