using Sostenuto.Engine.Access;
using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Upgrades;

/// <summary>A released server is killed amid its work, and today's code opens its database.</summary>
[SlowTier]
public sealed class StoredDataTests : UpgradeTest
{
    private const int BatchSize = 6;

    public static MatrixTheoryData<string, bool> ReleasesAndStores =>
        new(Release.All.Select(release => release.Version), [false, true]);

    [ServerTheory]
    [MemberData(nameof(ReleasesAndStores))]
    public async Task Todays_code_finishes_what_a_release_has_begun(string version, bool onPostgres)
    {
        var released = await Release.All.Single(release => release.Version == version).ProgramAsync();
        var site = await StartAsync(released, await NewDatabaseAsync(onPostgres));
        var shop = await FillShopAsync(site);
        await site.AdminAsync<CreateApiKeyRequest, CreateApiKeyResponse>(new() { Name = "kept", Permissions = { "shop:read" } });
        var keys = await ListKeysAsync(site);
        var work = await UnfinishedWork.BeginAsync(site, site);
        await shop.WorkflowService.StartBatchOperationAsync(new()
        {
            Namespace = "shop",
            JobId = "job",
            Reason = "To outlast an upgrade",
            VisibilityQuery = "ExecutionStatus = 'Running'",
            SignalOperation = new() { Signal = "poke" },
            MaxOperationsPerSecond = 2,
        });
        await UntilAsync(async () => (await DescribeBatchAsync(shop)).CompleteOperationCount > 0);

        await site.UpgradeAsync();

        await VerifyAsync(Programs.Server, site.Database);
        await work.FinishAsync(site);
        Assert.Equal(keys, await ListKeysAsync(site));
        await UntilAsync(async () => (await DescribeBatchAsync(shop)).State == BatchOperationState.Completed);
        Assert.Equal(BatchSize, (await DescribeBatchAsync(shop)).CompleteOperationCount);
        for (var number = 0; number < BatchSize; number++)
        {
            Assert.Single(await shop.GetWorkflowHandle($"{number}").EventTypesAsync(), EventType.WorkflowExecutionSignaled);
        }

        await VerifyAsync(Programs.Server, site.Database);
    }

    private static async Task<ITemporalClient> FillShopAsync(Site site)
    {
        await site.Client.WorkflowService.RegisterNamespaceAsync(new() { Namespace = "shop" });
        var shop = new TemporalClient(site.Client.Connection, new() { Namespace = "shop" });
        for (var number = 0; number < BatchSize; number++) await new ManualWorker(shop, Site.Queue).StartAsync($"{number}");
        return shop;
    }

    private static Task<ListApiKeysResponse> ListKeysAsync(Site site) =>
        site.AdminAsync<ListApiKeysRequest, ListApiKeysResponse>(new());

    private static Task<DescribeBatchOperationResponse> DescribeBatchAsync(ITemporalClient shop) =>
        shop.WorkflowService.DescribeBatchOperationAsync(new() { Namespace = "shop", JobId = "job" });
}
