using Sostenuto.Tests.Replication.Sites;
using Temporalio.Api.Namespace.V1;

namespace Sostenuto.Tests.Replication;

/// <summary>Two clusters change one namespace while the link between them is cut.</summary>
public sealed class NamespaceChangeTests : SitesTest
{
    internal static Task UpdateAsync(Site site, UpdateNamespaceInfo info) =>
        site.Client.WorkflowService.UpdateNamespaceAsync(new() { Namespace = "default", UpdateInfo = info });

    internal static Task AddAttributeAsync(Site site, string name) => site.Client.OperatorService.AddSearchAttributesAsync(
        new() { Namespace = "default", SearchAttributes = { [name] = IndexedValueType.Keyword } });

    /// <summary>The description, the data, the custom search attributes and the clusters.</summary>
    internal static async Task<string> SummaryAsync(Site site)
    {
        var space = await site.Client.WorkflowService.DescribeNamespaceAsync(new() { Namespace = "default" });
        var attributes = await site.Client.OperatorService.ListSearchAttributesAsync(new() { Namespace = "default" });
        IEnumerable<string>[] parts =
        [
            [space.NamespaceInfo.Description],
            space.NamespaceInfo.Data.Select(entry => $"{entry.Key}={entry.Value}"),
            attributes.CustomAttributes.Keys,
            space.ReplicationConfig.Clusters.Select(cluster => cluster.ClusterName),
        ];
        return string.Join(" | ", parts.Select(part => string.Join(' ', part.Order(StringComparer.Ordinal))));
    }

    /// <summary>Waits until both say the same, and returns that.</summary>
    internal static async Task<string> AgreedAsync(Site one, Site other)
    {
        string summary = null;
        await UntilAsync(async () => (summary = await SummaryAsync(one)) == await SummaryAsync(other));
        return summary;
    }

    [ServerFact]
    public async Task A_search_attribute_added_on_one_side_and_a_description_edited_on_the_other_both_stand()
    {
        var (east, west) = await PairAsync();
        await Site.PartitionAsync(east, west);
        await AddAttributeAsync(east, "Tier");
        await UpdateAsync(west, new() { Description = "edited" });

        Site.Heal(east, west);

        Assert.Equal("edited |  | Tier | east west", await AgreedAsync(east, west));
    }

    [ServerFact]
    public async Task Each_attribute_key_and_queue_is_merged_by_itself_and_a_removal_survives_a_restart()
    {
        var (east, west) = await PairAsync(west: Deployments.Postgres);
        await AddAttributeAsync(east, "Old");
        Assert.Contains("Old", await AgreedAsync(east, west));
        await Site.PartitionAsync(east, west);
        await RemoveAttributeAsync(west, "Old");
        foreach (var site in new[] { east, west })
        {
            await AddAttributeAsync(site, $"Of_{site.Name}");
            await site.Client.WorkflowService.UpdateTaskQueueConfigAsync(new()
            {
                Namespace = "default",
                TaskQueue = site.Name,
                TaskQueueType = TaskQueueType.Activity,
                UpdateQueueRateLimit = new() { RateLimit = new() { RequestsPerSecond = site.InitialVersion } },
            });
            await UpdateAsync(site, new() { Data = { [site.Name] = "own", ["both"] = site.Name } });
        }

        await west.StopAsync();
        await west.StartAsync();
        Site.Heal(east, west);

        Assert.Equal(" | both=west east=own west=own | Of_east Of_west | east west", await AgreedAsync(east, west));
        foreach (var (site, other) in new[] { (east, west), (west, east) })
        {
            var queue = await site.Client.WorkflowService.DescribeTaskQueueAsync(new()
            {
                Namespace = "default",
                TaskQueue = new() { Name = other.Name },
                TaskQueueType = TaskQueueType.Activity,
                ReportConfig = true,
            });
            Assert.Equal(other.InitialVersion, queue.Config.QueueRateLimit.RateLimit.RequestsPerSecond);
        }
    }

    [ServerFact]
    public async Task A_namespace_that_a_merge_has_taken_past_its_size_limit_can_shrink_and_fail_over_but_not_grow()
    {
        var (east, west) = await PairAsync();
        await AddAttributeAsync(east, "Old");
        await AgreedAsync(east, west);
        await Site.PartitionAsync(east, west);
        await UpdateAsync(east, new() { Data = { ["east"] = new('e', 200_000) } });
        await UpdateAsync(west, new() { Data = { ["west"] = new('w', 200_000) } });
        Site.Heal(east, west);
        Assert.True((await AgreedAsync(east, west)).Length > 400_000);

        await RefusedAsync(Code.InvalidArgument, "exceeds size limit", () => AddAttributeAsync(west, "New"));
        await RemoveAttributeAsync(west, "Old");
        await west.ForceAsync(west);

        await west.UntilStateAsync("active");
        Assert.DoesNotContain("Old", await AgreedAsync(east, west));
    }

    [ServerFact]
    public async Task The_removal_of_a_cluster_is_not_undone_by_its_change_to_another_field()
    {
        var (east, west) = await PairAsync();
        await Site.PartitionAsync(east, west);
        await east.PlaceAsync(east);
        await UpdateAsync(west, new() { Description = "edited" });

        Site.Heal(east, west);

        Assert.Equal("edited |  |  | east", await AgreedAsync(east, west));
    }

    private static Task<Temporalio.Api.OperatorService.V1.RemoveSearchAttributesResponse> RemoveAttributeAsync(
        Site site, string name) =>
        site.Client.OperatorService.RemoveSearchAttributesAsync(new() { Namespace = "default", SearchAttributes = { name } });
}
