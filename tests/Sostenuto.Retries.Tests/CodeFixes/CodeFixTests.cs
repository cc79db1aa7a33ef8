using Microsoft.CodeAnalysis.CSharp.Testing;
using Microsoft.CodeAnalysis.Testing;
using Sostenuto.Retries.Analyzers;
using Sostenuto.Retries.CodeFixes;

namespace Sostenuto.Retries.Tests.CodeFixes;

/// <summary>Each case is fixed one warning at a time, and by Fix All in a document, a project and a solution.</summary>
public sealed class CodeFixTests
{
    private const string Using = "using Sostenuto.Retries;\n\n";
    private const string Policy = "RetryPolicy = RetryPolicies.Default";

    [Theory]
    [InlineData("new()", $"new() {{ {Policy} }}")]
    [InlineData("new ActivityOptions { }", $"new ActivityOptions {{ {Policy} }}")]
    [InlineData("new() { Summary = \"s\" }", $"new() {{ Summary = \"s\", {Policy} }}")]
    [InlineData("new() { Summary = \"s\" /* why */ }", $"new() {{ Summary = \"s\", /* why */ {Policy} }}")]
    [InlineData("new() { RetryPolicy = /* a */ null /* b */ }", "new() { RetryPolicy = /* a */ RetryPolicies.Default /* b */ }")]
    [InlineData("flag ? new() : new()", $"flag ? new() {{ {Policy} }} : new() {{ {Policy} }}")]
    public Task A_missing_policy_becomes_the_default(string before, string after) =>
        VerifyAsync([Calling($"{{|SOST001:{before}|}}")], [Using + Calling(after)]);

    [Theory]
    [InlineData("SOST002", "BackoffCoefficient = 3", "BackoffCoefficient = 3, MaximumAttempts = 5")]
    [InlineData("SOST002", "MaximumAttempts = 0", "MaximumAttempts = 5")]
    [InlineData("SOST003", "MaximumAttempts = 3, BackoffCoefficient = 1", "MaximumAttempts = 3, BackoffCoefficient = 2")]
    [InlineData(
        "SOST003",
        "MaximumAttempts = 3, BackoffCoefficient = 1, MaximumInterval = TimeSpan.FromSeconds(1)",
        "MaximumAttempts = 3, BackoffCoefficient = 2, MaximumInterval = TimeSpan.FromSeconds(30)")]
    [InlineData(
        "SOST003",
        "MaximumAttempts = 3, InitialInterval = new(0, 1, 0), MaximumInterval = TimeSpan.FromMinutes(1)",
        "MaximumAttempts = 3, InitialInterval = new(0, 1, 0), MaximumInterval = TimeSpan.FromSeconds(600)")]
    public Task Attempts_and_backoff_are_set(string id, string before, string after) => VerifyAsync(
        [Calling($"{{|{id}:{WithPolicy($"NonRetryableErrorTypes = [\"A\"], {before}")}|}}")],
        [Calling(WithPolicy($"NonRetryableErrorTypes = [\"A\"], {after}"))]);

    [Theory]
    [InlineData("MaximumAttempts = 3")]
    [InlineData("MaximumAttempts = 3, NonRetryableErrorTypes = []")]
    public Task The_standard_error_types_are_named(string before) => VerifyAsync(
        [Calling($"{{|SOST004:{WithPolicy(before)}|}}")],
        [Using + Calling(WithPolicy("MaximumAttempts = 3, NonRetryableErrorTypes = ErrorTypes.All"))]);

    [Theory]
    [InlineData("Summary = \"s\" // Why.", $"Summary = \"s\", // Why.\n        {Policy}")]
    [InlineData("Summary = \"s\", // Why.", $"Summary = \"s\", // Why.\n        {Policy},")]
    public Task Options_that_many_calls_share_are_mended_once_in_their_own_file(string before, string after)
    {
        static string Presets(string lastItem) => $$"""
            static class Presets
            {
                public static readonly ActivityOptions Options = new()
                {
                    // Above.
                    {{lastItem}}
                };
            }
            """;
        static string[] Files(string presets, string options) =>
            [presets, Calling(options, "One"), Calling(options, "Two")];

        return VerifyAsync(
            Files(Using + Presets(before), "{|SOST001:Presets.Options|}"),
            Files(Using + Presets(after), "Presets.Options"),
            iterations: 1);
    }

    [Fact]
    public Task Tabs_and_line_endings_are_kept()
    {
        static string Presets(string items) =>
            $"{Using}class Presets\r\n{{\r\n\tpublic static ActivityOptions Options => new()\r\n\t{{\r\n{items}\t}};\r\n}}";
        return VerifyAsync(
            [Calling("{|SOST001:Presets.Options|}"), Presets("")],
            [Calling("Presets.Options"), Presets($"\t\t{Policy}\r\n")]);
    }

    [Fact]
    public Task Several_fixes_in_a_file_add_one_using_below_its_header()
    {
        const string Header = "// Copyright.\n\n";
        const string Options = $"new() {{ {Policy} }}";
        return VerifyAsync(
            [$"{Header}using System.Text;\n\n{Calling("{|SOST001:new()|}", "One")}\n{Calling("{|SOST001:new()|}", "Two")}"],
            [$"{Header}using System.Text;\n{Using}{Calling(Options, "One")}\n{Calling(Options, "Two")}"]);
    }

    [Fact]
    public Task A_name_that_is_taken_is_written_in_full() => VerifyAsync(
        [Using + Calling("{|SOST001:new()|}"), "class RetryPolicies { }"],
        [Using + Calling("new() { RetryPolicy = global::Sostenuto.Retries.RetryPolicies.Default }"), "class RetryPolicies { }"]);

    [Fact]
    public Task No_using_is_added_that_would_make_a_name_ambiguous()
    {
        const string Theirs = "namespace Theirs { class Failures { } }";
        const string Start = "using Theirs;\n\nclass Log : Failures { }\n";
        return VerifyAsync(
            [Start + Calling("{|SOST001:new()|}"), Theirs],
            [Start + Calling("new() { RetryPolicy = global::Sostenuto.Retries.RetryPolicies.Default }"), Theirs]);
    }

    [Fact]
    public Task A_copy_is_mended_and_its_original_left_alone()
    {
        const string Original =
            "static class Presets { public static RetryPolicy Endless => new() { NonRetryableErrorTypes = [\"A\"] }; }";
        return VerifyAsync(
            [Calling("{|SOST002:new() { RetryPolicy = Presets.Endless with { BackoffCoefficient = 3 } }|}"), Original],
            [Calling("new() { RetryPolicy = Presets.Endless with { BackoffCoefficient = 3, MaximumAttempts = 5 } }"), Original]);
    }

    [Fact]
    public Task An_assignment_after_the_creation_is_mended_where_it_stands()
    {
        static string Factory(string policy) => Using + $$"""
            static class Presets
            {
                public static ActivityOptions Make()
                {
                    var options = new ActivityOptions();
                    options.RetryPolicy = {{policy}}; // Why.
                    return options;
                }
            }
            """;
        return VerifyAsync(
            [Calling("{|SOST001:Presets.Make()|}"), Factory("null")],
            [Calling("Presets.Make()"), Factory("RetryPolicies.Default")]);
    }

    [Theory]
    [InlineData(
        "SOST002",
        "new RetryPolicy().WithNonRetryable(\"A\");",
        "new RetryPolicy() { MaximumAttempts = 5 }.WithNonRetryable(\"A\");")]
    [InlineData(
        "SOST003",
        "RetryPolicies.Database; p.InitialInterval = new(0, 0, 10);",
        "RetryPolicies.Database with { MaximumInterval = TimeSpan.FromSeconds(100) }; p.InitialInterval = new(0, 0, 10);")]
    public Task A_policy_that_is_made_with_the_package_is_mended(string id, string before, string after)
    {
        static string Factory(string policy) =>
            $"{Using}class Presets {{ public static RetryPolicy Make() {{ var p = {policy} return p; }} }}";
        const string Options = "new() { RetryPolicy = Presets.Make() }";
        return VerifyAsync([Calling($"{{|{id}:{Options}|}}"), Factory(before)], [Calling(Options), Factory(after)]);
    }

    [Fact]
    public async Task An_argument_is_mended_but_never_the_factory_that_other_callers_share()
    {
        const string Factory = "class Presets { public static ActivityOptions Of(RetryPolicy p) => new() { RetryPolicy = p }; }";
        await VerifyAsync(
            [Calling("{|SOST002:Presets.Of(new() { NonRetryableErrorTypes = [\"A\"] })|}"), Factory],
            [Calling("Presets.Of(new() { NonRetryableErrorTypes = [\"A\"], MaximumAttempts = 5 })"), Factory]);

        var warning = Assert.Single(await Snippet.AnalyzeAsync(Snippet.Compile(Calling("Presets.Of(null)"), Factory)));
        Assert.Equal(("SOST001", 0), (warning.Id, warning.AdditionalLocations.Count));
    }

    private static string WithPolicy(string settings) => $"new() {{ RetryPolicy = new() {{ {settings} }} }}";

    private static string Calling(string options, string name = "Flow") => $$"""
        class {{name}}
        {
            Task Run(bool flag) => ExecuteActivityAsync("Pay", [], {{options}});
        }

        """;

    private static Task VerifyAsync(string[] before, string[] after, int? iterations = null)
    {
        var test = new CSharpCodeFixTest<RetryPolicyAnalyzer, RetryPolicyCodeFixProvider, DefaultVerifier>
        {
            // Naming no package of reference assemblies keeps the library from downloading one.
            ReferenceAssemblies = new("net10.0"),
            NumberOfIncrementalIterations = iterations,
            NumberOfFixAllInDocumentIterations = iterations,
            NumberOfFixAllIterations = 1,
        };
        test.TestState.AdditionalReferences.AddRange(Snippet.References);
        test.TestState.AnalyzerConfigFiles.Add(("/.editorconfig", "root = true\n[*]\nend_of_line = lf\n"));
        foreach (var file in before.Append(Snippet.Shared)) test.TestState.Sources.Add(file);
        foreach (var file in after.Append(Snippet.Shared)) test.FixedState.Sources.Add(file);
        return test.RunAsync();
    }
}
