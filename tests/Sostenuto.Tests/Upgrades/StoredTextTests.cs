using Sostenuto.Tests.Replication.Sites;
using Temporalio.Common;

namespace Sostenuto.Tests.Upgrades;

/// <summary>Release 0.1.0 matched any word of a Text. What it has indexed must serve a search for a phrase.</summary>
[SlowTier]
public sealed class StoredTextTests : UpgradeTest
{
    [ServerTheory]
    [MemberData(nameof(StoredDataTests.ReleasesAndStores), MemberType = typeof(StoredDataTests))]
    public async Task A_text_that_a_release_has_stored_is_matched_by_its_phrases(string version, bool onPostgres)
    {
        var released = await Release.All.Single(release => release.Version == version).ProgramAsync();
        var site = await StartAsync(released, await NewDatabaseAsync(onPostgres));
        await site.Client.OperatorService.AddSearchAttributesAsync(
            new() { Namespace = "default", SearchAttributes = { ["Ticket"] = IndexedValueType.Text } });
        foreach (var ticket in new[] { "ticket-17", "Tícket 17", "ticket-18", "17-ticket" })
        {
            var attributes = new SearchAttributeCollection.Builder().Set(SearchAttributeKey.CreateText("Ticket"), ticket);
            await site.Client.StartWorkflowAsync(
                "Job", [], new(ticket, Site.Queue) { TypedSearchAttributes = attributes.ToSearchAttributeCollection() });
        }

        await site.Client.GetWorkflowHandle("Tícket 17").TerminateAsync();

        await site.UpgradeAsync();

        const string Query = "Ticket = 'ticket-17'";
        var found = await site.Client.WorkflowService.ListWorkflowExecutionsAsync(new() { Namespace = "default", Query = Query });
        Assert.Equal(["ticket-17", "Tícket 17"], found.Executions.Select(run => run.Execution.WorkflowId));
        Assert.Equal(2, (await site.Client.CountWorkflowsAsync(Query)).Count);
    }
}
