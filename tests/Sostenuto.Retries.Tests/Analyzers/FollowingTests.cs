using static Sostenuto.Retries.Tests.Support.Snippet;

namespace Sostenuto.Retries.Tests.Analyzers;

/// <summary>Where the analyzer can tell.</summary>
public sealed class FollowingTests
{
    [Theory]
    [InlineData("static readonly ActivityOptions Options = new();")]
    [InlineData("public readonly ActivityOptions Options = new();")]
    [InlineData("private ActivityOptions Options = new();")]
    [InlineData("readonly ActivityOptions Options; Flow() { Options = new(); }")]
    [InlineData("static ActivityOptions Options { get; } static Flow() => Options = new();")]
    [InlineData("public ActivityOptions Options { get; } = new();")]
    [InlineData("public ActivityOptions Options { get; private set; } = new();")]
    [InlineData("public ActivityOptions Options => new();")]
    [InlineData("ActivityOptions Options { get => _held; } readonly ActivityOptions _held = new();")]
    [InlineData("ActivityOptions Options { get { var made = new ActivityOptions(); return made; } }")]
    [InlineData("ActivityOptions Options => Make(5); ActivityOptions Make(int n) => new() { Summary = $\"{n}\" };")]
    [InlineData("ActivityOptions Options => Make<int>(); static ActivityOptions Make<T>() { return new(); }")]
    [InlineData("ActivityOptions Options => new() { RetryPolicy = None }; const RetryPolicy None = null;")]
    public async Task Options_are_followed_through_members(string members) =>
        Assert.Equal("1", await WarningsAsync(Flow("CALL(Options);", members)));

    [Theory]
    [InlineData("var a = new ActivityOptions(); var b = a; CALL(b); CALL(a!);", "1 1")]
    [InlineData("var a = new ActivityOptions(); Func<Task> later = async () => CALL(a);", "1")]
    [InlineData("CALL(Make()); ActivityOptions Make() { Func<object> other = () => given; return new(); }", "1")]
    [InlineData("var p = new RetryPolicy(); CALL(new() { RetryPolicy = p });", "2 4")]
    [InlineData("var p = new RetryPolicy(); CALL(new() { RetryPolicy = p with { MaximumAttempts = 3 } });", "4")]
    [InlineData("CALL(new() { RetryPolicy = RetryPolicies.Default with { MaximumAttempts = 0 } });", "2")]
    [InlineData("var once = 1; CALL(new() { RetryPolicy = new() { MaximumAttempts = once } });", "")]
    [InlineData("const int N = 2 - 2; CALL(new() { RetryPolicy = new() { MaximumAttempts = N } });", "2 4")]
    [InlineData("var t = TimeSpan.FromHours(1); CALL(new() { RetryPolicy = new() { MaximumInterval = t } });", "2 4")]
    [InlineData("var t = TimeSpan.FromTicks(9); CALL(new() { RetryPolicy = new() { MaximumInterval = t } });", "2 3 4")]
    [InlineData("string[] e = []; CALL(new() { RetryPolicy = new() { NonRetryableErrorTypes = e } });", "2 4")]
    [InlineData("List<string> e = []; CALL(new() { RetryPolicy = new() { NonRetryableErrorTypes = e } });", "2 4")]
    public async Task Values_are_followed_through_locals(string statements, string expected) =>
        Assert.Equal(expected, await WarningsAsync(Flow(statements)));

    [Theory]
    [InlineData("flag ? new ActivityOptions() : new() { Summary = \"s\" }", "1")]
    [InlineData("number switch { 1 => new(), 2 => new ActivityOptions(), _ => throw new Exception() }", "1")]
    [InlineData("new() { RetryPolicy = flag ? new() : new RetryPolicy { MaximumAttempts = 3 } }", "4")]
    [InlineData("flag ? new() : given", "")]
    [InlineData("given ?? new()", "")]
    [InlineData("new() { RetryPolicy = flag ? null : RetryPolicies.Default }", "")]
    public async Task A_choice_is_warned_of_if_every_branch_breaks_the_rule(string options, string expected) =>
        Assert.Equal(expected, await WarningsAsync(Flow($"CALL({options});")));

    [Theory]
    [InlineData("o.RetryPolicy = RetryPolicies.Default;", "")]
    [InlineData("o.Summary = \"s\"; o.RetryPolicy = new() { MaximumAttempts = 3 };", "4")]
    [InlineData("o.RetryPolicy = RetryPolicies.Default; o.RetryPolicy = null;", "1")]
    [InlineData("var p = new RetryPolicy(); p.MaximumAttempts = 3; p.BackoffCoefficient = 1; o.RetryPolicy = p;", "3 4")]
    public async Task Assignments_before_the_first_use_count_as_initializers(string statements, string expected) =>
        Assert.Equal(expected, await WarningsAsync(Flow($"var o = new ActivityOptions(); {statements} CALL(o);")));

    [Theory]
    [InlineData("if (flag) Options.Summary = nameof(Options);")]
    [InlineData("_ = Options.RetryPolicy.MaximumAttempts > 0 && Options != null && Policy is not null;")]
    [InlineData("_ = Policy.WithNonRetryable(\"A\");")]
    [InlineData("var copy = Policy with { }; copy.MaximumAttempts = 1;")]
    [InlineData("await ExecuteChildWorkflowAsync(\"Child\", [], new() { RetryPolicy = Policy });")]
    [InlineData("{ var Policy = new RetryPolicy(); if (flag) Policy.MaximumAttempts = 1; }")]
    public async Task Harmless_uses_hide_nothing(string statements) => Assert.Equal("2 4", await WarningsAsync(Flow(
        $"{statements} CALL(Options);",
        "static readonly RetryPolicy Policy = new(); " +
        "static readonly ActivityOptions Options = new() { RetryPolicy = Policy };")));

    [Theory]
    [InlineData("Options(new RetryPolicy())", "2 4")]
    [InlineData("Options(null)", "1")]
    [InlineData("Options(Attempts())", "2 4")]
    [InlineData("Options(Attempts(3))", "4")]
    [InlineData("Options(Attempts(1))", "")]
    [InlineData("Options(Attempts(number))", "")]
    [InlineData("Options(givenPolicy)", "")]
    [InlineData("flag ? Options(null) : Options(givenPolicy)", "")]
    [InlineData("flag ? Options(Attempts(0)) : Options(Attempts(1))", "")]
    [InlineData("Options(Limited(new RetryPolicy()))", "")]
    [InlineData("Options(AtLeastOne(0))", "")]
    public async Task Arguments_are_followed_into_factories(string options, string expected) => Assert.Equal(
        expected,
        await WarningsAsync(Flow($"CALL({options});", """
            static ActivityOptions Options(RetryPolicy policy) => new() { RetryPolicy = policy };
            static RetryPolicy Attempts(int count = 0) => new() { MaximumAttempts = count };
            static RetryPolicy Limited(RetryPolicy policy) { policy.MaximumAttempts = 1; return policy; }
            static RetryPolicy AtLeastOne(int count) { count = Math.Max(count, 1); return new() { MaximumAttempts = count }; }
            """)));

    [Fact]
    public async Task Options_are_followed_across_files() => Assert.Equal("3", await WarningsAsync(
        Flow("CALL(Presets<int>.Slow);"),
        "static class Presets<T> { public static readonly ActivityOptions Slow = new() { RetryPolicy = 3.Attempts() }; }",
        """
        static class Policies
        {
            static readonly TimeSpan Wait = TimeSpan.FromSeconds(Numbers.Five);
            public static RetryPolicy Attempts(this int ignored) =>
                new() { MaximumAttempts = 3, InitialInterval = Wait, MaximumInterval = Wait, NonRetryableErrorTypes = ["A"] };
        }
        """,
        "static class Numbers { public const int Five = 5; }"));

    [Fact]
    public async Task Top_level_statements_are_followed()
    {
        var program = Compile("""
            ActivityOptions bare = new(), mended = new();
            mended.RetryPolicy = Sostenuto.Retries.RetryPolicies.Default;
            await ExecuteActivityAsync("Pay", [], bare);
            await ExecuteActivityAsync("Pay", [], mended);
            """);
        Assert.Equal("1", await WarningsAsync(program.WithOptions(new(Microsoft.CodeAnalysis.OutputKind.ConsoleApplication))));
    }
}
