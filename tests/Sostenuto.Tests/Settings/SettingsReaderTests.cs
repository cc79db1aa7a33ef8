using System.Text;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Tests.Settings;

public sealed class SettingsReaderTests : IDisposable
{
    private const string Sample = """
        # Both forms.
        frontend.rps: 250.5
        frontend.namespaceRPS:
          - value: 10
            constraints: {}
          - value: unlimited
            constraints:
              namespace: Café
        sostenuto.pollerAutoscaler.targetWait:
          - value: 30ms
            constraints: { taskQueueName: Mail, taskType: Activity }

        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private GivenSettings Read(byte[] bytes)
    {
        File.WriteAllBytes(_folder.File("settings.yaml"), bytes);
        return SettingsFile.Read(_folder.File("settings.yaml")).Parse();
    }

    private GivenSettings Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private static void AssertIsSample(GivenSettings given)
    {
        Assert.Empty(given.Warnings);
        Assert.Equal(
            [
                "frontend.rps 250.5 all",
                "frontend.namespaceRPS 10 all",
                "frontend.namespaceRPS unlimited namespace Café",
                "sostenuto.pollerAutoscaler.targetWait 30ms task queue Mail, activity tasks",
            ],
            given.Values.Select(value => $"{value.Setting.Name} {value.Text} {value.Scope}"));
    }

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\r")]
    [InlineData("utf-32", true, "\n")]
    public void A_file_reads_the_same_however_it_was_saved(string encoding, bool marked, string newline) =>
        AssertIsSample(
            Read(Encoding.GetEncoding(encoding).GetBytes((marked ? "\uFEFF" : "") + Sample.ReplaceLineEndings(newline))));

    [Fact]
    public void Keys_read_the_same_in_any_letter_case_and_nested_but_names_keep_theirs() => AssertIsSample(Read("""
        FRONTEND:
          RPS: "250.5"
          namespacerps: [{ Value: 10 }, { VALUE: Unlimited, Constraints: { NameSpace: Café } }]
        Sostenuto.PollerAutoscaler.TargetWait: { value: 0.03, constraints: { taskqueuename: Mail, TASKTYPE: activity } }
        """));

    [Theory]
    [InlineData("frontend.rps: 1\nfrontend.namespaceRPS: many", 2, "must be a number from 0 up, or unlimited, but is 'many'")]
    [InlineData("frontend.rps: -1", 1, "must be a number from 0 up")]
    [InlineData("frontend.rps: 1,000", 1, "but is '1,000'")]
    [InlineData("sostenuto.maxActiveCalls:", 1, "but is ''")]
    [InlineData("limit.historySize.error: 4 GB", 1, "must be a whole number, or unlimited, but is '4 GB'")]
    [InlineData("limit.historyCount.error: 51.200", 1, "must be a whole number")]
    [InlineData("limit.historyCount.error: 51.000", 1, "must be a whole number")]
    [InlineData("frontend.rps:\n- value:\u00a05", 2, "non-breaking space")]
    [InlineData("history.defaultActivityRetryPolicy: 3", 1, "must be a map of InitialIntervalInSeconds")]
    [InlineData("history.defaultActivityRetryPolicy:\n  BackoffCoefficient: 0.5", 2, "must be a number from 1 up")]
    [InlineData("history.defaultWorkflowRetryPolicy:\n  MaximumAttempts: -1", 2, "MaximumAttempts of history.defaultWork")]
    [InlineData("frontend.namespaceRPS:\n  constraints: { namespace: a }", 2, "has no value")]
    [InlineData("frontend.rps:\n- <<: 1", 2, "<< must be followed by a map")]
    [InlineData("frontend.rps:100", 1, "with a space after the colon")]
    [InlineData("a: 1\nb: [1\nc: 2\n", 2, "not valid YAML")]
    [InlineData("a: 1\nb: \"open\n", 2, "not valid YAML")]
    [InlineData("frontend.rps:\n\t- value: 1", 2, "not valid YAML")]
    [InlineData("frontend.rps: 1\n\nfrontend.rps: 2", 3, "Duplicate key frontend.rps")]
    [InlineData("frontend.rps: 1\nFrontend.RPS: 2", 2, "already has a value for all, on line 1")]
    [InlineData("frontend.rps: 1\n---\nfrontend.namespaceRPS: 2", 3, "A second YAML document")]
    [InlineData("frontend.rps: *missing", 1, "*missing does not name a value")]
    [InlineData("? &a [*a]\n: 1", 1, "*a does not name a value")]
    [InlineData("frontend.rps:\n- constraints: {}", 2, "has no value")]
    [InlineData("frontend.rps:\n- value: [1]", 2, "must be a single value")]
    [InlineData("frontend.rps:\n- value: 1\n  constraint: {}", 3, "value or constraints, but has 'constraint'")]
    [InlineData("replication.fetchRPS:\n- value: 1\n  constraints:\n    namespace: a", 4, "holds for the whole server")]
    [InlineData("retry.budget.share:\n- value: 1\n  constraints: { taskQueueName: a }", 3, "holds for a whole namespace")]
    [InlineData("frontend.namespaceRPS:\n- value: 1\n  constraints: { name: 1 }", 3, "but has 'name'")]
    [InlineData("frontend.namespaceRPS:\n- value: 1\n  constraints: { namespace: }", 3, "namespace is empty")]
    [InlineData("sostenuto.activityDispatchRPS:\n- value: 1\n  constraints: { taskType: Timer }", 3, "Workflow or Activity")]
    [InlineData("sostenuto.activityDispatchRPS:\n- value: 1\n  constraints: { taskType: Workflow }", 3, "no effect on workflow")]
    [InlineData("frontend.namespaceRPS:\n- value: 1\n  constraints: { namespace: null }", 3, "namespace is empty")]
    [InlineData("retry.standards: strict", 1, "must be off, warn or enforce, but is 'strict'")]
    [InlineData("retry.standards: 2", 1, "must be off, warn or enforce")]
    [InlineData("retry.exemptions: Poll, Wait", 1, "Write several patterns as [A, B]")]
    [InlineData("retry.exemptions:\n- Poll\n  Wait", 2, "Write several patterns as [A, B]")]
    [InlineData("retry.exemptions:\n- Poll\n- ''", 3, "has an empty pattern")]
    [InlineData("retry.exemptions: [[Poll]]", 1, "A pattern of retry.exemptions must be a single value")]
    [InlineData("retry.exemptions: [*Poll]", 1, "A pattern that begins with * needs quotes")]
    [InlineData("retry.exemptions: *", 1, "A pattern that begins with * needs quotes")]
    [InlineData("retry.budget.floorRPS: 0", 1, "must be a number above 0")]
    [InlineData("retry.budget.share: 20", 1, "such as 0.2 for 20%")]
    public void A_broken_file_is_refused_with_the_line_and_the_cause(string text, int line, string cause)
    {
        var message = Assert.Throws<StartupException>(() => Read(text)).Message;
        Assert.Contains($"settings.yaml, line {line}: ", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_name_in_a_legacy_code_page_and_endless_nesting_are_refused()
    {
        Assert.Contains("line 8: namespace is neither UTF-8",
            Assert.Throws<StartupException>(() => Read(Encoding.Latin1.GetBytes(Sample))).Message);
        Assert.Contains("nested too deeply",
            Assert.Throws<StartupException>(() => Read("a:\n" + string.Concat(Enumerable.Repeat("- ", 100_000)))).Message);
    }

    [Theory]
    [InlineData("frontend.namespaceRPs2", "frontend.namespaceRPS")]
    [InlineData("limit.blobsize.eror", "limit.blobSize.error")]
    [InlineData("namespaceRPS", "frontend.namespaceRPS")]
    [InlineData("history.runCacheBytes", "sostenuto.runCacheBytes")]
    public void An_unknown_key_gets_a_warning_with_the_nearest_and_the_rest_is_read(string key, string nearest)
    {
        var given = Read($"frontend.rps: 1\n{key}: [{{ value: {{ any: thing }} }}]");
        Assert.Single(given.Values);
        Assert.EndsWith(
            $"line 2: {key} is not a setting of this server, and has no effect. The nearest is {nearest}.",
            Assert.Single(given.Warnings));
    }

    [Theory]
    [InlineData("matching.numTaskqueueReadPartitions")]
    [InlineData("history.rps")]
    [InlineData("matching.rps")]
    [InlineData("limit.memoSize.warn")]
    [InlineData("frontend.namespaceCount")]
    [InlineData("history.persistenceMaxQPS")]
    [InlineData("x")]
    public void An_unknown_key_that_is_close_to_none_gets_no_suggestion(string key) => Assert.EndsWith(
        $"line 1: {key} is not a setting of this server, and has no effect.", Assert.Single(Read($"{key}: 1").Warnings));

    [Fact]
    public void The_most_precise_value_wins_and_between_equals_the_file_does()
    {
        var flags = SettingsReader.ReadFlags(
        [
            "sostenuto.activityDispatchRPS=1",
            """sostenuto.activityDispatchRPS=[{"value":3,"constraints":{"namespace":"n"}}]""",
        ]);
        var settings = new LiveSettings(new(), flags.Values);
        Assert.Equal(1, settings.Server.ActivityDispatchRate);
        settings.ReplaceFileValues(Read("""
            sostenuto.activityDispatchRPS:
              - { value: 6, constraints: { namespace: n, taskQueueName: q, taskType: Activity } }
              - { value: 5, constraints: { namespace: n, taskQueueName: q } }
              - { value: 4, constraints: { taskQueueName: r } }
              - value: 2
            """).Values);

        SettingScope[] scopes =
            [new("m", "q"), new("n"), new("n", "r"), new("n", "q", TaskKind.Workflow), new("n", "q", TaskKind.Activity)];
        Assert.Equal([2, 3, 4, 5, 6], scopes.Select(scope => settings.For(scope).ActivityDispatchRate));
        settings.ReplaceFileValues(Read("# Nothing.").Values);
        Assert.Equal(1, settings.Server.ActivityDispatchRate);
    }

    [Fact]
    public void Patterns_are_a_list_a_single_one_or_none_with_or_without_constraints() => Assert.Equal(
        [
            """retry.exemptions ["Poll*", "*, or so"] all""",
            """retry.kinds.payment ["Charge"] all""",
            """retry.kinds.database ["Load*", "Café"] all""",
            "retry.kinds.database [] namespace shop",
            "retry.kinds.fileIO [] all",
        ],
        Read("""
            retry:
              exemptions: [Poll*, "*, or so"]
              kinds:
                payment: Charge
                database:
                  - value: [Load*, Café]
                  - { value: [], constraints: { namespace: shop } }
                fileio:
            """).Values.Select(value => $"{value.Setting.Name} {value.Text} {value.Scope}"));

    [Fact]
    public void Every_key_sets_its_own_field_and_no_other() => Assert.All(SettingKeys.All, setting =>
    {
        string[] values = ["7", "0.125", "true", "false", "enforce", "{ MaximumAttempts: 7 }"];
        var text = setting.IsList ? "[A]" : Array.Find(values, Changes);
        var changed = Set(text, new());
        Assert.Equal([setting], SettingKeys.All.Where(other => other.Print(changed) != other.Default));
        Assert.Equal(setting.Default, setting.Print(Set(setting.Default, changed)));

        EngineSettings Set(string value, EngineSettings settings) =>
            setting.Read(SettingsYaml.Parse(value), (_, warning) => Assert.Fail(warning))(settings);

        bool Changes(string value) =>
            Record.Exception(() => Set(value, new())) is null && setting.Print(Set(value, new())) != setting.Default;
    });
}
