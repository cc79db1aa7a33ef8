using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using Sostenuto.Retries.Analyzers;

namespace Sostenuto.Retries.Tests.Support;

/// <summary>Compiles a user's code against the real SDK, and runs the analyzer on it.</summary>
internal static class Snippet
{
    public const string Shared = """
        global using System;
        global using System.Collections.Generic;
        global using System.Threading.Tasks;
        global using Temporalio.Activities;
        global using Temporalio.Client;
        global using Temporalio.Common;
        global using Temporalio.Workflows;
        global using static Temporalio.Workflows.Workflow;

        class Shop
        {
            [Activity] public void Reserve() { }
            [Activity] public Task<int> ChargeAsync(int amount) => Task.FromResult(amount);
            [Activity("send-parcel")] public static Task ShipAsync() => Task.CompletedTask;
            [Activity] public static int CountAsync() => 1;
        }
        """;

    /// <summary>The assemblies that these tests run on, so that nothing is downloaded.</summary>
    public static ImmutableArray<MetadataReference> References { get; } =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path => Path.GetFileNameWithoutExtension(path) is "netstandard" or "System.Private.CoreLib" or "System.Runtime"
                or "System.Collections" or "System.Collections.Immutable" or "System.Linq.Expressions" or "Temporalio"
                or "Sostenuto.Retries")
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    /// <summary>A class with a method of these statements, in which <c>CALL(options)</c> calls an activity.</summary>
    public static string Flow(string statements, string members = "") => $$"""
        using Sostenuto.Retries;

        partial class Flow
        {
            async Task Run(bool flag, int number, ActivityOptions given, RetryPolicy givenPolicy, ITemporalClient client)
            {
                {{statements}}
            }

            {{members}}
        }
        """.Replace("CALL(", "await ExecuteActivityAsync(\"Pay\", [], ");

    public static CSharpCompilation Compile(params string[] files) => CSharpCompilation.Create(
        "Worker",
        files.Append(Shared).Select((text, index) => CSharpSyntaxTree.ParseText(text, path: $"File{index}.cs")),
        References,
        new(OutputKind.DynamicallyLinkedLibrary));

    /// <summary>The numbers of the warnings, in the order of the source: "2 4" for SOST002 and SOST004.</summary>
    public static Task<string> WarningsAsync(params string[] files) => WarningsAsync(Compile(files));

    public static async Task<string> WarningsAsync(Compilation compilation)
    {
        Assert.Empty(Errors(compilation));
        return string.Join(' ', (await AnalyzeAsync(compilation)).Select(warning => warning.Id.Replace("SOST00", "")));
    }

    public static IEnumerable<Diagnostic> Errors(Compilation compilation) =>
        compilation.GetDiagnostics().Where(each => each.Severity == DiagnosticSeverity.Error);

    /// <summary>A crash of the analyzer is among the results, as AD0001.</summary>
    public static async Task<List<Diagnostic>> AnalyzeAsync(Compilation compilation) =>
    [
        .. (await compilation.WithAnalyzers([new RetryPolicyAnalyzer()]).GetAnalyzerDiagnosticsAsync())
            .OrderBy(each => each.Location.SourceSpan.Start)
            .ThenBy(each => each.Id, StringComparer.Ordinal),
    ];
}
