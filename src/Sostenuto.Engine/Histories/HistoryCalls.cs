using Sostenuto.Core.Chains;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Histories;

/// <summary>The calls that read a history: in pages, backwards, as it grows, or only for its end.</summary>
internal sealed class HistoryCalls(NamespaceRegistry namespaces, WorkflowRuns runs, HistoryReader reader)
{
    public async Task<GetWorkflowExecutionHistoryResponse> GetAsync(GetWorkflowExecutionHistoryRequest request, Caller caller)
    {
        var response = await ReadAsync(request, caller);
        if (request.HistoryEventFilterType == HistoryEventFilterType.CloseEvent
            && !caller.FollowsNextRunId
            && response.History.Events is [var closing])
        {
            response.History.Events[0] = RunChains.AsContinuedAsNew(closing);
        }

        return response;
    }

    private async Task<GetWorkflowExecutionHistoryResponse> ReadAsync(GetWorkflowExecutionHistoryRequest request, Caller caller)
    {
        Require.Known(request.HistoryEventFilterType, "history_event_filter_type");
        var (address, cursor) = Resume(namespaces.Locate(request.Namespace, request.Execution), request.NextPageToken);
        var closeOnly = request.HistoryEventFilterType == HistoryEventFilterType.CloseEvent;
        var nextEventId = cursor?.NextEventId ?? 1;
        var follows = request.WaitNewEvent && cursor is not { LastEventId: > 0 };

        var pageSize = PageSize(address, request.MaximumPageSize);
        var seen = await LookAsync(address, new(follows, closeOnly, nextEventId), caller.Patience);
        if (closeOnly) nextEventId = seen.IsOpen ? seen.LastEventId + 1 : seen.LastEventId;
        if (follows) return await FollowAsync(seen, nextEventId, pageSize);

        var (lastEventId, transient) = cursor is { LastEventId: > 0 }
            ? (Math.Min(cursor.LastEventId, seen.LastEventId),
                [.. (Opaque.Parse(cursor.TransientEvents, History.Parser) ?? throw BadToken()).Events])
            : (seen.LastEventId, seen.TransientEvents);
        var (page, token) = await reader.ReadPageAsync(
            seen.RunId, seen.Tail, nextEventId, lastEventId, closeOnly || caller.HidesTransientEvents ? [] : transient, pageSize);
        return new() { History = page, NextPageToken = token };
    }

    public async Task<GetWorkflowExecutionHistoryReverseResponse> GetReverseAsync(
        GetWorkflowExecutionHistoryReverseRequest request)
    {
        var (address, cursor) = Resume(namespaces.Locate(request.Namespace, request.Execution), request.NextPageToken);
        var seen = await LookAsync(address, default, CancellationToken.None);
        var fromEventId = Math.Min(cursor?.NextEventId ?? long.MaxValue, seen.LastEventId);
        var events = await reader.ReadAsync(
            seen.RunId, seen.Tail, fromEventId, toEventId: 1, PageSize(address, request.MaximumPageSize));
        var nextEventId = fromEventId - events.Count;
        return new()
        {
            History = new() { Events = { events } },
            NextPageToken = nextEventId == 0 ? ByteString.Empty : Token(seen, nextEventId),
        };
    }

    private static (RunAddress, HistoryCursor?) Resume(RunAddress address, ByteString token)
    {
        if (token.IsEmpty) return (address, null);
        return Opaque.Parse(token, HistoryCursor.Parser) is { NextEventId: > 0, LastEventId: >= 0 } cursor
            && Guid.TryParse(cursor.RunId, out var runId)
            ? (address with { RunId = runId }, cursor)
            : throw BadToken();
    }

    private static int PageSize(RunAddress address, int asked) =>
        Math.Min(asked > 0 ? asked : int.MaxValue, address.Namespace.Limits.HistoryPageEvents);

    private static RefusalException BadToken() =>
        RefusalException.Invalid("next_page_token is not a token that this server issued.");

    private static ByteString Token(Sighting seen, long nextEventId) =>
        new HistoryCursor { RunId = seen.RunId.ToString(), NextEventId = nextEventId }.ToByteString();

    /// <summary>
    /// A follower gets a token for as long as more may come, even with no events. Transient events would be a lie to it.
    /// </summary>
    private async Task<GetWorkflowExecutionHistoryResponse> FollowAsync(Sighting seen, long nextEventId, int pageSize)
    {
        var page = new History();
        if (nextEventId <= seen.LastEventId)
        {
            page.Events.Add(await reader.ReadAsync(seen.RunId, seen.Tail, nextEventId, seen.LastEventId, pageSize));
        }

        nextEventId += page.Events.Count;
        return new()
        {
            History = page,
            NextPageToken = seen.IsOpen || nextEventId <= seen.LastEventId ? Token(seen, nextEventId) : ByteString.Empty,
        };
    }

    private async Task<Sighting> LookAsync(RunAddress address, Interest interest, CancellationToken patience)
    {
        using var visit = runs.Visit(address.Namespace, address.WorkflowId, interest.Waits);
        for (var runId = address.RunId; ;)
        {
            Task news;
            using (var turn = await visit.TakeTurnAsync())
            {
                var loaded = await turn.RequireAsync(runId);
                var run = loaded.Run;
                var hasNews = !run.IsOpen || (!interest.CloseOnly && run.Record.LastEventId >= interest.NextEventId);
                if (!interest.Waits || hasNews || patience.IsCancellationRequested)
                {
                    return new(run.Id, run.IsOpen, run.Record.LastEventId, loaded.Tail, TransientTasks.Events(run));
                }

                (runId, news) = (run.Id, interest.CloseOnly ? turn.Slot.Closed : turn.Slot.Changed);
            }

            await news.WaitAsync(patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private readonly record struct Interest(bool Waits, bool CloseOnly, long NextEventId);

    private sealed record Sighting(
        Guid RunId, bool IsOpen, long LastEventId, HistoryTail Tail, IReadOnlyList<HistoryEvent> TransientEvents);
}
