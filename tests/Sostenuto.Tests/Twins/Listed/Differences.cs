using Sostenuto.Tests.Twins.Harness;

namespace Sostenuto.Tests.Twins.Listed;

/// <summary>
/// Every way in which Sostenuto is known to differ from Temporal. Twin tests fail on any other. To list a difference, add a field
/// to the class of its topic. Then run <see cref="DifferencesTests"/> with SOSTENUTO_UPDATE_DOCS=1, which writes the tables in
/// docs/compatibility.md.
/// </summary>
internal static class Differences
{
    public static IReadOnlyList<(string Title, Difference[] Rows)> Topics { get; } =
    [
        ("Workflows", FieldsOf(typeof(RunDifferences))),
        ("Activities", FieldsOf(typeof(ActivityDifferences))),
        ("Resets", FieldsOf(typeof(ResetDifferences))),
        ("Search", FieldsOf(typeof(SearchDifferences))),
        ("Schedules and batch operations", FieldsOf(typeof(ScheduleDifferences))),
        ("Task queues and rates", FieldsOf(typeof(QueueDifferences))),
        ("Namespaces, settings and replication", FieldsOf(typeof(NamespaceDifferences))),
        ("Errors, and the fields of replies", FieldsOf(typeof(ReplyDifferences))),
    ];

    public static bool Cover(Mismatch mismatch) =>
        Topics.SelectMany(topic => topic.Rows).Any(difference => difference.Covers?.Invoke(mismatch) == true);

    /// <summary>Metadata tokens follow the order of the source.</summary>
    private static Difference[] FieldsOf(Type topic) =>
        [.. topic.GetFields().OrderBy(field => field.MetadataToken).Select(field => (Difference)field.GetValue(null))];
}
