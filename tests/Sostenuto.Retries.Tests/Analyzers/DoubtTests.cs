using static Sostenuto.Retries.Tests.Support.Snippet;

namespace Sostenuto.Retries.Tests.Analyzers;

/// <summary>Where the analyzer cannot tell, and stays quiet.</summary>
public sealed class DoubtTests
{
    private const string Mend = "static void Mend(object any) { }";

    [Theory]
    [InlineData("o = given;")]
    [InlineData("(o, number) = (given, 1);")]
    [InlineData("System.Threading.Interlocked.Exchange(ref o, given);")]
    [InlineData("Swap(); void Swap() { ref var alias = ref o; alias = given; }")]
    [InlineData("if (flag) o.RetryPolicy = givenPolicy;")]
    [InlineData("if (flag) o.RetryPolicy = new();")]
    [InlineData("o.RetryPolicy ??= givenPolicy;")]
    [InlineData("(o.RetryPolicy, number) = (givenPolicy, 1);")]
    [InlineData("o.RetryPolicy = new(); o.RetryPolicy.MaximumAttempts = 1;")]
    [InlineData("var alias = o; alias.RetryPolicy = givenPolicy;")]
    [InlineData("(flag ? o : given).RetryPolicy = givenPolicy;")]
    [InlineData("if (o is { } alias) alias.RetryPolicy = givenPolicy;")]
    [InlineData("Action mend = () => o.RetryPolicy = givenPolicy; mend();")]
    [InlineData("Func<ActivityOptions> get = () => o; get().RetryPolicy = givenPolicy;")]
    [InlineData("Get().RetryPolicy = givenPolicy; ActivityOptions Get() => o;")]
    [InlineData("foreach (var each in new[] { o }) each.RetryPolicy = givenPolicy;")]
    [InlineData("ActivityOptions[] all = [o]; all[0].RetryPolicy = givenPolicy;")]
    [InlineData("given = o; given.RetryPolicy = givenPolicy;")]
    [InlineData("Mend(o);")]
    public async Task A_local_that_may_change(string statements) =>
        Assert.Equal("", await WarningsAsync(Flow($"var o = new ActivityOptions(); {statements} CALL(o);", Mend)));

    [Theory]
    [InlineData("p.MaximumAttempts++;")]
    [InlineData("o.RetryPolicy.MaximumAttempts = 1;")]
    [InlineData("Mend(o.RetryPolicy);")]
    [InlineData("Mend(o?.RetryPolicy);")]
    [InlineData("Mend(new ChildWorkflowOptions { RetryPolicy = p });")]
    [InlineData("((ActivityOptions)o.Clone()).RetryPolicy.MaximumAttempts = 1;")]
    [InlineData("var other = new ActivityOptions(); other.RetryPolicy = p; Mend(other);")]
    public async Task A_policy_that_may_change_inside_its_options(string statements) => Assert.Equal("", await WarningsAsync(
        Flow($"var p = new RetryPolicy(); var o = new ActivityOptions {{ RetryPolicy = p }}; {statements} CALL(o);", Mend)));

    [Theory]
    [InlineData("CALL(given);")]
    [InlineData("var o = new ActivityOptions(); while (flag) { CALL(o); o.RetryPolicy = givenPolicy; }")]
    [InlineData("var o = new ActivityOptions { RetryPolicy = givenPolicy }; CALL(o); o.RetryPolicy = null;")]
    [InlineData(
        "ActivityOptions o = new() { RetryPolicy = givenPolicy }; await F(); o.RetryPolicy = null; async Task F() => CALL(o);")]
    [InlineData("var n = 0; n += 1; CALL(new() { RetryPolicy = new() { MaximumAttempts = n } });")]
    [InlineData("var n = 1.5; CALL(new() { RetryPolicy = new() { MaximumAttempts = (int)n } });")]
    [InlineData("CALL(new() { RetryPolicy = givenPolicy with { BackoffCoefficient = 1 } });")]
    [InlineData("CALL(new() { RetryPolicy = new RetryPolicy { MaximumAttempts = 3 }.WithNonRetryable(\"A\") });")]
    [InlineData("CALL(new() { RetryPolicy = { MaximumAttempts = 1 } });")]
    [InlineData("CALL(new()\n{\n#if RELEASE\nRetryPolicy = givenPolicy,\n#endif\n});")]
    public async Task A_value_that_is_decided_elsewhere(string statements) =>
        Assert.Equal("", await WarningsAsync(Flow(statements)));

    [Theory]
    [InlineData("public static ActivityOptions Options = new();")]
    [InlineData("public ActivityOptions Options { get; set; } = new();")]
    [InlineData("public ActivityOptions Options { get; init; } = new();")]
    [InlineData("[NonSerialized] ActivityOptions Options = new();")]
    [InlineData("protected virtual ActivityOptions Options => new();")]
    [InlineData("ActivityOptions Options = new(); void Set(ActivityOptions other) => this.Options = other;")]
    [InlineData("readonly ActivityOptions Options = new(); Flow(ActivityOptions other) => Options = other;")]
    [InlineData("readonly ActivityOptions Options; Flow() => Options = new(); Flow(ActivityOptions other) => Options = other;")]
    [InlineData("readonly ActivityOptions Options; Flow(ActivityOptions other) { Options = new(); Options = other ?? Options; }")]
    [InlineData("readonly ActivityOptions Options = new(); static Flow Make() => new() { Options = { RetryPolicy = new() } };")]
    [InlineData("ActivityOptions Options => new Special(); class Special : ActivityOptions;")]
    [InlineData("ActivityOptions Options => new Bound().Value; class Bound { public ActivityOptions Value { get; } = new(); }")]
    [InlineData("ActivityOptions Options { get { if (IsReplaying()) return new(); return null; } } bool IsReplaying() => true;")]
    public async Task A_member_that_may_hold_something_else(string members) =>
        Assert.Equal("", await WarningsAsync(Flow("CALL(Options);", members)));

    [Theory]
    [InlineData("class Setup { }", "1")]
    [InlineData("class Setup { void Run() => Presets.Options.RetryPolicy = new(); }", "")]
    [InlineData("class Setup { void Run() => Presets.Same.RetryPolicy = new(); }", "")]
    [InlineData("class Setup { Func<ActivityOptions> get = Presets.Get; }", "")]
    [InlineData("// <auto-generated/>\nclass Setup { void Run() => Presets.Get().RetryPolicy = new(); }", "")]
    public async Task A_change_in_another_file(string file, string expected) => Assert.Equal(expected, await WarningsAsync(
        Flow("CALL(Presets.Options);"),
        """
        static class Presets
        {
            public static readonly ActivityOptions Options = new();
            public static ActivityOptions Same => Options;
            public static ActivityOptions Get() => Options;
        }
        """,
        file));

    [Fact]
    public async Task A_change_through_an_interface() => Assert.Equal("", await WarningsAsync(
        Flow("((IHas)this).Options.RetryPolicy = givenPolicy; CALL(_options);", "readonly ActivityOptions _options = new();"),
        "interface IHas { ActivityOptions Options { get; } }",
        "partial class Flow : IHas { public ActivityOptions Options => _options; }"));

    [Fact]
    public async Task A_list_that_is_filled_later_leaves_the_other_rules_in_force() => Assert.Equal("2", await WarningsAsync(
        Flow("List<string> e = []; e.Add(\"A\"); CALL(new() { RetryPolicy = new() { NonRetryableErrorTypes = e } });")));

    [Fact]
    public async Task Options_from_generated_code() => Assert.Equal("", await WarningsAsync(
        Flow("CALL(Options);"), "// <auto-generated/>\npartial class Flow { readonly ActivityOptions Options = new(); }"));

    [Fact]
    public async Task Options_from_another_project_even_when_its_source_is_at_hand()
    {
        var library = Compile("public static class Presets { public static readonly ActivityOptions Options = new(); }");
        var worker = Compile(Flow("CALL(Presets.Options);"))
            .AddReferences(library.WithAssemblyName("Library").ToMetadataReference());
        Assert.Equal("", await WarningsAsync(worker));
    }
}
