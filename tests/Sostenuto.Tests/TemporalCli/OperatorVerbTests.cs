namespace Sostenuto.Tests.TemporalCli;

public sealed class OperatorVerbTests : TemporalCliTest
{
    [ServerFact]
    public async Task A_namespace_is_created_changed_and_deleted()
    {
        const string Describe = "operator namespace describe -n bank";
        await PrintsAsync(
            "operator namespace create -n bank --retention 2d --description Money --data team=blue", "successfully registered");
        await FailsAsync("operator namespace create -n bank", "already exists");
        await PrintsAsync(Describe, "Description Money", "team:blue", "RetentionTtl 48h0m0s", "State Registered");

        await PrintsAsync("operator namespace update -n bank --retention 5d --email ann@example.com", "update succeeded");
        await PrintsAsync(Describe, "Description Money", "OwnerEmail ann@example.com", "RetentionTtl 120h0m0s");
        await PrintsAsync("operator namespace list", "Name bank", "Name default");

        await PrintsAsync("operator namespace delete -n bank --yes", "has been deleted");
        await FailsAsync(Describe, "not found");
    }

    [ServerFact]
    public async Task A_search_attribute_is_created_used_and_removed()
    {
        await PrintsAsync("operator search-attribute create --name Size --type Int", "have been added");
        await PrintsAsync("operator search-attribute list", "Size Int", "Customer Keyword", "WorkflowId Keyword");
        await FailsAsync("operator search-attribute create --name Size --type Text", "already exists");
        await PrintsAsync("workflow execute -t shop --type Counter --search-attribute Size=7");
        await UntilPrintsAsync("workflow count -q 'Size > 5'", "Total: 1");

        await PrintsAsync("operator search-attribute remove --name Size --yes", "have been removed");
        Assert.DoesNotContain(" Size Int", await PrintsAsync("operator search-attribute list", "Customer Keyword"));
    }

    [ServerFact]
    public async Task The_cluster_describes_itself()
    {
        await PrintsAsync("operator cluster health", "SERVING");
        await PrintsAsync("operator cluster describe --detail", "active", "sqlite");
        await PrintsAsync("operator cluster list", "active");
        var system = await JsonAsync("operator cluster system");
        Assert.True(system.GetProperty("capabilities").GetProperty("supportsSchedules").GetBoolean());
    }
}
