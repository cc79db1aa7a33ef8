using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.RetryAudit;

/// <summary>Adds up the tallies of a namespace. The current settings judge them, so a new exemption holds at once.</summary>
internal sealed class RetryAuditCalls(NamespaceRegistry namespaces, TallyBook book, IStore store, Router router)
{
    public void Open() => router.Serve<SaveTallies>(Manner.Plain, _ => book.SaveAsync());

    public async Task<GetRetryAuditResponse> GetAsync(GetRetryAuditRequest request)
    {
        var (space, now) = (namespaces.Require(request.Namespace), book.Now);
        var since = Math.Max(Since(request, now), now - TallyBook.KeptMicros);
        await Task.WhenAll(book.SaveAsync(), router.TellPeersAsync(new SaveTallies()));

        // An hour at a time, which bounds what is in memory.
        var totals = new Dictionary<string, ActivityTally>();
        for (var hour = since / Micros.Hour; hour <= now / Micros.Hour; hour++)
        {
            var tallies = (await store.ReadTalliesAsync(space.Id, hour)).Select(ActivityTally.Parser.ParseFrom);
            foreach (var tally in tallies.Where(tally => tally.LastAt >= since)) totals.Of(tally.ActivityType).Add(tally, since);
        }

        return AuditReport.Of(space, since, totals.Values);
    }

    /// <summary>A time to come would leave out every violation, and so pass any check.</summary>
    private static long Since(GetRetryAuditRequest request, long now) => request switch
    {
        { SinceMicrosAgo: < 0 } => throw RefusalException.Invalid("The audit cannot go back by a negative time."),
        { HasSinceMicrosAgo: true } => now - request.SinceMicrosAgo,
        _ when request.SinceAt > now => throw RefusalException.Invalid(
            $"The audit cannot begin in the future. The server's time is {Micros.ToText(now)}."),
        _ => request.SinceAt,
    };
}
