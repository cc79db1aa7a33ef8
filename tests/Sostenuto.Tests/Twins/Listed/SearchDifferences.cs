using System.Text.RegularExpressions;
using Sostenuto.Tests.Twins.Harness;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Tests.Twins.Listed;

internal static class SearchDifferences
{
    public static readonly Difference SearchAttributeCaps = new(
        "Custom search attributes",
        "A few of each type on SQL, whose columns `GetSearchAttributes` lists",
        "No cap for each type",
        Covers: mismatch => mismatch.Sostenuto == Mismatch.Unset && Regex.IsMatch(mismatch.Path, @"^keys\[[A-Za-z]+\d\d\]$"));

    public static readonly Difference AttributeOfAnotherType = new(
        "A search attribute is added again with another type",
        "Succeeds, and keeps the old type",
        "`ALREADY_EXISTS`, with the old type");

    public static readonly Difference NullAttribute = new(
        "A search attribute is set to the JSON text `null`",
        "Descriptions show the attribute as null",
        "The attribute is removed");

    public static readonly Difference EmptyPauseInfo = new(
        "The search attribute `TemporalPauseInfo`, once no activity is paused",
        "Is null",
        "Is removed",
        Covers: mismatch => mismatch is { Field: "SearchAttributes.indexed_fields[TemporalPauseInfo]", Sostenuto: Mismatch.Unset }
            && ((SearchAttributes)mismatch.Parent).IndexedFields["TemporalPauseInfo"].Data.ToStringUtf8() == "null");

    public static readonly Difference FilterSpellings = new(
        "A [query](search.md#the-query-language) has `ORDER BY`, `==`, a negative fraction, `BETWEEN` on a Bool, "
            + "or a looser spelling of a value",
        "Refused on SQL",
        "Taken");

    public static readonly Difference FilterAccidents = new(
        "A query has `FOR UPDATE`, a string in hexadecimal, or `STARTS_WITH` on a number or a time",
        "Taken on SQLite",
        "Refused");

    public static readonly Difference FilterCase = new(
        "Letter case in `STARTS_WITH`, and in a KeywordList",
        "Is ignored on SQLite, and matters on its other stores",
        "Matters");

    public static readonly Difference MissedEquality = new(
        "A filter names the exact value of a Datetime search attribute, or a string that has a double quote",
        "On SQLite, `=` finds nothing",
        "`=` finds the run");

    public static readonly Difference OpenCloseTime = new(
        "A filter such as `CloseTime > x` meets an open run",
        "On SQL the run matches, as if it closed in the year 9999",
        "The run has no `CloseTime`, and does not match");

    public static readonly Difference ListEntries = new(
        "A run in a list",
        "Lacks its first run's id and, while it is open, the size of its history",
        "Has them",
        Covers: mismatch => mismatch is { Temporal: Mismatch.Unset, Parent: WorkflowExecutionInfo run }
            && mismatch.Path.StartsWith("executions[", StringComparison.Ordinal)
            && mismatch.Field.Split('.')[1] switch
            {
                "history_length" or "history_size_bytes" or "state_transition_count" => run.CloseTime is null,
                var field => field == "first_run_id",
            });
}
