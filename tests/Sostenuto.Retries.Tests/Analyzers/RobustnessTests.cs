using Microsoft.CodeAnalysis.CSharp;
using static Sostenuto.Retries.Tests.Support.Snippet;

namespace Sostenuto.Retries.Tests.Analyzers;

public sealed class RobustnessTests
{
    [ServerTheory]
    [InlineData("static readonly ActivityOptions Options = Other, Other = Options;")]
    [InlineData("ActivityOptions Options => GetHashCode() > 0 ? Options : Options;")]
    [InlineData("ActivityOptions Options => new() { RetryPolicy = Policy }; RetryPolicy Policy => Policy with { };")]
    [InlineData("ActivityOptions Options => new() { RetryPolicy = new() { MaximumAttempts = N } }; int N => N;")]
    public async Task A_cycle_ends(string members) => Assert.Equal("", await WarningsAsync(Flow("CALL(Options);", members)));

    [ServerFact]
    public async Task A_chain_that_doubles_at_every_link_is_given_up()
    {
        var links = Enumerable.Range(0, 100).Select(i => $"ActivityOptions P{i} => GetHashCode() > 0 ? P{i + 1} : P{i + 1};");
        Assert.Equal("", await WarningsAsync(Flow("CALL(P0);", string.Concat(links) + "ActivityOptions P100 => new();")));
    }

    [ServerFact]
    public async Task A_chain_of_aliases_is_given_up_before_the_stack_is()
    {
        var aliases = Enumerable.Range(0, 3000).Select(i => $"static readonly ActivityOptions F{i + 1} = F{i};");
        Assert.Equal("", await WarningsAsync(Flow("CALL(F0);", "static ActivityOptions F0 = new();" + string.Concat(aliases))));
    }

    [Theory]
    [InlineData("CALL(new() { RetryPolcy = givenPolicy });")]
    [InlineData("CALL(new() { RetryPolicy = });")]
    [InlineData("CALL(new() { RetryPolicy = new() { MaximumAttempts = Missing } });")]
    [InlineData("var o = new ActivityOptions(); o.RetryPol = givenPolicy; CALL(o);")]
    [InlineData("var o = new ActivityOptions(); Missing(o); CALL(o);")]
    [InlineData("ActivityOptions o = o; CALL(o);")]
    public async Task Code_that_is_half_written_gets_no_warning(string statements)
    {
        var compilation = Compile(Flow(statements));
        Assert.NotEmpty(Errors(compilation));
        Assert.Empty(await AnalyzeAsync(compilation));
    }

    [ServerFact]
    public async Task The_loss_of_any_one_token_does_not_crash_it()
    {
        var code = Flow(
            "var o = new ActivityOptions(); o.RetryPolicy = flag ? Make() : _policy with { MaximumAttempts = 3 }; CALL(o);",
            """
            readonly RetryPolicy _policy;
            Flow() { _policy = new() { NonRetryableErrorTypes = new string[0], MaximumInterval = Wait }; }
            static TimeSpan Wait { get; } = TimeSpan.FromSeconds(1);
            RetryPolicy Make() { return _policy; }
            """);
        Assert.Equal("3 4", await WarningsAsync(code));

        foreach (var token in CSharpSyntaxTree.ParseText(code).GetRoot().DescendantTokens())
        {
            var warnings = await AnalyzeAsync(Compile(code.Remove(token.SpanStart, token.Span.Length)));
            Assert.All(warnings, warning => Assert.StartsWith("SOST", warning.Id));
        }
    }
}
