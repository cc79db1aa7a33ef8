using Microsoft.Extensions.Logging;
using Temporalio.Common;

namespace Sostenuto.Tests.Replication.Sites;

/// <summary>Makes the clusters that a test asks for, and disposes of them.</summary>
public abstract class SitesTest : IAsyncDisposable
{
    protected const string Queue = Site.Queue;

    private static readonly string[] Names = ["east", "west", "north"];

    private readonly List<Site> _sites = [];

    protected TestClock Clock { get; } = new();

    protected bool ExpectsErrorsInLog { get; set; }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        try
        {
            await Task.WhenAll(_sites.Select(site => site.StopWorkersAsync()));
            var lines = _sites.OfType<InnerSite>().SelectMany(site => site.Log.Lines);
            if (!ExpectsErrorsInLog) Assert.DoesNotContain(lines, line => line.Level >= LogLevel.Error);
        }
        finally
        {
            foreach (var site in _sites) await site.DisposeAsync();
        }
    }

    protected static WorkflowOptions Options(string id = "workflow") => new(id, Queue);

    internal static Task AcquaintAsync(params Site[] sites) =>
        Task.WhenAll(sites.SelectMany(site => sites.Where(other => other != site).Select(other => site.AddAsync(other))));

    /// <summary>Makes the first cluster's default namespace that of all.</summary>
    internal static async Task ShareAsync(params Site[] sites)
    {
        await AcquaintAsync(sites);
        await sites[0].PlaceAsync(sites);
        foreach (var site in sites[1..]) await site.UntilStateAsync("standby");
    }

    /// <summary>Once nothing is on its way, both must list the same runs with the same histories.</summary>
    internal static async Task<List<WorkflowHistory>> AssertAlikeAsync(Site one, Site other)
    {
        await one.SentAsync(other);
        await other.SentAsync(one);
        var (ours, theirs) = (await one.HistoriesAsync(), await other.HistoriesAsync());
        Assert.NotEmpty(ours);
        Assert.Equal(ours.Keys, theirs.Keys);
        Assert.All(ours, run => Assert.Equal(run.Value.Events, theirs[run.Key].Events));
        return [.. ours.Values];
    }

    /// <summary>Those that a worker has had a part in must also replay.</summary>
    internal static async Task AssertAlikeAsync<TWorkflow>(Site one, Site other)
    {
        var worked = (await AssertAlikeAsync(one, other))
            .FindAll(history => history.Events.Any(e => e.WorkflowTaskCompletedEventAttributes is not null));
        Assert.NotEmpty(worked);
        await Replay.AllAsync(worked, WorkflowDefinition.Create<TWorkflow>());
    }

    internal async Task<InnerSite> NewAsync(Deployments on = Deployments.Sqlite, string name = null, int? initialVersion = null)
    {
        var site = new InnerSite(
            name ?? Names[_sites.Count], initialVersion ?? _sites.Count + 1, await Deployment.NewAsync(on), Clock);
        _sites.Add(site);
        await site.StartAsync();
        return site;
    }

    internal async Task<(InnerSite East, InnerSite West)> PairAsync(
        Deployments east = Deployments.Sqlite, Deployments west = Deployments.Sqlite)
    {
        var pair = (await NewAsync(east), await NewAsync(west));
        await ShareAsync(pair.Item1, pair.Item2);
        return pair;
    }

    internal async Task<(ProcessSite East, ProcessSite West)> ProcessesAsync(
        bool westOnPostgres = false, params string[] settings)
    {
        var postgres = westOnPostgres ? await PostgresDatabase.NewAsync() : null;
        var (east, west) = (new ProcessSite(Names[0], 1), new ProcessSite(Names[1], 2, postgres));
        _sites.AddRange([east, west]);
        await Task.WhenAll(east.StartAsync(settings), west.StartAsync(settings));
        return (east, west);
    }
}
