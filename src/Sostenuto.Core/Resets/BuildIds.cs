using System.Text.Json;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;

namespace Sostenuto.Core.Resets;

/// <summary>The search attribute that lists the builds which have worked on a run, such as <c>unversioned:1.4.2</c>.</summary>
internal static class BuildIds
{
    private const string Name = "BuildIds";
    private const string Unversioned = "unversioned";
    private const int MostBytes = 2 * 1024;

    public static void Add(Run run, string buildId)
    {
        var before = Read(run.SearchAttributes.Find(Name));
        List<string> ids =
            [.. before.Prepend(Unversioned).Append(buildId is "" ? Unversioned : $"{Unversioned}:{buildId}").Distinct()];
        if (ids.SequenceEqual(before)) return;

        // The oldest builds make room.
        while (Encode(ids).Data.Length > MostBytes) ids.RemoveAt(1);
        run.SearchAttributes.Put(Name, Encode(ids));
    }

    private static Payload Encode(List<string> ids) => SearchAttributeRules.Encode(IndexedValueType.KeywordList, ids);

    /// <summary>A workflow may have set the attribute itself, in any form that a keyword list takes.</summary>
    private static List<string> Read(Payload? value) =>
        value is not null && JsonElement.Parse(value.Data.Span) is { ValueKind: JsonValueKind.Array } list
            ? [.. list.EnumerateArray().Select(id => id.ToString())]
            : [];
}
