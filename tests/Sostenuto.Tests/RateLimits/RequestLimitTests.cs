using System.Security.Cryptography;
using Temporalio.Api.Common.V1;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Tests.RateLimits;

public sealed class RequestLimitTests : ServerTest
{
    private static readonly RpcOptions Once = new() { Retry = false };

    private static async Task ExhaustedAsync(
        ResourceExhaustedCause cause, ResourceExhaustedScope scope, string message, Func<Task> call)
    {
        var refusal = await RefusedAsync(Code.ResourceExhausted, message, call);
        var detail = Assert.Single(refusal.GrpcStatus.Value.Details).Unpack<ResourceExhaustedFailure>();
        Assert.Equal((cause, scope), (detail.Cause, detail.Scope));
    }

    private Task<StartWorkflowExecutionResponse> StartAsync(string space = "default", int inputBytes = 0)
    {
        var request = Manual.Start($"{Guid.NewGuid()}");
        request.Namespace = space;
        request.Input = Noise(inputBytes);
        return Service.StartWorkflowExecutionAsync(request, Once);
    }

    private static Payloads Noise(int bytes) =>
        new() { Payloads_ = { new Payload { Data = ByteString.CopyFrom(RandomNumberGenerator.GetBytes(bytes)) } } };

    /// <summary>Returns how many of 30 starts are accepted.</summary>
    private async Task<int> FloodAsync(string space = "default")
    {
        // The first goes alone: while it reads a new rate, others would go on at the old one.
        var starts = new List<Task> { await Task.WhenAny([StartAsync(space)]) };
        starts.AddRange(Enumerable.Range(0, 29).Select(_ => StartAsync(space)));
        await Task.WhenAll(starts).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        Assert.All(starts.Where(s => s.IsFaulted),
            s => Assert.Equal(Code.ResourceExhausted, ((RpcException)s.Exception.InnerException).Code));
        return starts.Count(start => start.IsCompletedSuccessfully);
    }

    private void Limit(string yaml)
    {
        Configure(yaml);
        Clock.Advance(Seconds(5));
    }

    [ServerFact]
    public async Task Each_namespace_has_its_own_rate_or_else_the_global_one_and_zero_blocks_it()
    {
        foreach (var name in new[] { "own", "other", "blocked" }) await ConnectToNewNamespaceAsync(name);
        Limit("""
            frontend.namespaceRPS:
              - value: 4
              - { value: 9, constraints: { namespace: own } }
              - { value: 0, constraints: { namespace: blocked } }
            """);

        Assert.Equal((4, 4, 9, 0),
            (await FloodAsync(), await FloodAsync("other"), await FloodAsync("own"), await FloodAsync("blocked")));
        await ExhaustedAsync(
            ResourceExhaustedCause.RpsLimit,
            ResourceExhaustedScope.Namespace,
            "Namespace own is over its rate limit of 9 calls a second.",
            () => StartAsync("own"));
        Assert.Equal("blocked", (await Service.DescribeNamespaceAsync(new() { Namespace = "blocked" }, Once)).NamespaceInfo.Name);

        Clock.Advance(Seconds(0.5));
        Assert.Equal(2, await FloodAsync());
        Limit("");
        Assert.Equal(30, await FloodAsync("blocked"));
    }

    [ServerFact]
    public async Task A_global_rate_replaces_the_plain_one_unless_it_is_zero_and_a_burst_ratio_deepens_the_bucket()
    {
        foreach (var name in new[] { "plain", "bursty" }) await ConnectToNewNamespaceAsync(name);
        Limit("""
            frontend.namespaceRPS: 2
            frontend.globalNamespaceRPS: [{ value: 6 }, { value: 0, constraints: { namespace: plain } }]
            frontend.namespaceBurstRatio: [{ value: 2.5, constraints: { namespace: bursty } }]
            """);
        Assert.Equal((6, 2, 15), (await FloodAsync(), await FloodAsync("plain"), await FloodAsync("bursty")));
        Clock.Advance(Seconds(1));
        Assert.Equal(6, await FloodAsync("bursty"));

        Limit("frontend.rps: 3\nfrontend.globalRPS: 8");
        Assert.Equal(8, await FloodAsync());
        await ExhaustedAsync(
            ResourceExhaustedCause.RpsLimit, ResourceExhaustedScope.System, "rate limit of 8 calls", () => StartAsync());
    }

    [ServerFact]
    public async Task Lists_and_namespace_changes_have_buckets_of_their_own_once_they_have_rates()
    {
        Limit("""
            frontend.namespaceRPS: 3
            frontend.namespaceRPS.visibility: 1
            frontend.namespaceBurstRatio.visibility: 2
            frontend.namespaceRPS.namespaceReplicationInducingAPIs: 1
            frontend.rps.namespaceReplicationInducingAPIs: 2
            """);
        await Service.CountWorkflowExecutionsAsync(new() { Namespace = "default" }, Once);
        await ListOnceAsync();
        await RefusedAsync(Code.ResourceExhausted, "rate limit of 1 list and count calls", ListOnceAsync);

        await UpdateAsync();
        await RefusedAsync(Code.ResourceExhausted, "default is over its rate limit of 1 namespace changes", UpdateAsync);
        await RegisterAsync("one");
        await RefusedAsync(Code.ResourceExhausted, "server is over its rate limit of 2 namespace", () => RegisterAsync("two"));
        Assert.Equal(3, await FloodAsync());

        Limit("frontend.namespaceRPS: 3");
        await ListOnceAsync();
        Assert.Equal(2, await FloodAsync());

        Task ListOnceAsync() => Service.ListWorkflowExecutionsAsync(new() { Namespace = "default" }, Once);

        Task UpdateAsync() => Service.UpdateNamespaceAsync(new() { Namespace = "default", UpdateInfo = new() }, Once);

        Task RegisterAsync(string name) => Service.RegisterNamespaceAsync(new() { Namespace = name }, Once);
    }

    [ServerFact]
    public async Task A_refusal_at_one_stage_spends_nothing_at_the_other()
    {
        await ConnectToNewNamespaceAsync("slow");
        Limit("""
            frontend.rps: 10
            frontend.namespaceRPS: [{ value: 0.01, constraints: { namespace: slow } }]
            """);
        Assert.Equal(10, await FloodAsync());
        await ExhaustedAsync(
            ResourceExhaustedCause.RpsLimit,
            ResourceExhaustedScope.System,
            "The server is over its rate",
            () => StartAsync("slow"));

        // Its only token would take 100 s to come again, and its 29 refusals would take all that the server has.
        Clock.Advance(Seconds(1));
        Assert.Equal((1, 9), (await FloodAsync("slow"), await FloodAsync()));
    }

    [ServerFact]
    public async Task Over_the_rate_polls_wait_for_the_next_tokens_and_heartbeats_take_them_at_once()
    {
        await Manual.StartWithAsync("workflow", ManualWorker.Activity());
        var task = await Manual.PollActivityAsync();
        Limit("frontend.namespaceRPS: 1");
        Assert.Equal(1, await FloodAsync());

        // One second's token can be waited for, so the poll that is refused shows that the other is waiting.
        var polls = new[] { Manual.PollAsync(rpc: Once), Manual.PollAsync(rpc: Once) };
        var refused = await Task.WhenAny(polls);
        await RefusedAsync(Code.ResourceExhausted, "over its rate limit", () => refused);
        await HeartbeatAsync();
        await HeartbeatAsync();
        await RefusedAsync(Code.ResourceExhausted, "Namespace default is over its rate limit", HeartbeatAsync);
        Clock.Advance(Seconds(3));
        Assert.Equal(0, await FloodAsync());

        var served = polls.Single(poll => poll != refused);
        await Clock.AdvanceUntilAsync(Seconds(1), () => served.IsCompleted);
        Assert.Equal(3, (await served).StartedEventId);

        // It names no namespace, which its token does.
        Task HeartbeatAsync() => Service.RecordActivityTaskHeartbeatAsync(new() { TaskToken = task.TaskToken }, Once);
    }

    [ServerFact]
    public async Task Replies_that_are_left_unread_count_against_their_namespace_alone()
    {
        await ConnectToNewNamespaceAsync("other");
        var request = Manual.Start();
        request.Input = Noise(2_000_000);
        await Service.StartWorkflowExecutionAsync(request);
        Configure("sostenuto.maxBytesInProgress: 40000000");

        var read =
            new GetWorkflowExecutionHistoryRequest { Namespace = "default", Execution = new() { WorkflowId = "workflow" } };
        using (var grpc = new RawGrpc(Address))
        {
            for (var i = 0; i < 4; i++) Assert.Equal(Grpc.Core.StatusCode.OK, await grpc.CallWithoutReadingAsync(read));
            Assert.Equal(Grpc.Core.StatusCode.ResourceExhausted, await grpc.CallWithoutReadingAsync(read));
            await RefusedAsync(Code.ResourceExhausted, "Namespace default is overloaded", () => StartAsync());
            await StartAsync("other");
        }

        await UntilAsync(async () => await FloodAsync() == 30);
    }

    [ServerTheory]
    [InlineData(
        "sostenuto.maxActiveCalls: 8\nsostenuto.namespaceLoadShare: 0.5", 2, "Namespace default is overloaded: it has 2 calls")]
    [InlineData("sostenuto.maxBytesInProgress: 50000\nsostenuto.namespaceLoadShare: 1", 1, "The server is overloaded")]
    public async Task When_the_store_stalls_new_work_is_shed_and_completions_are_not(string yaml, int accepted, string message)
    {
        await Manual.StartWithAsync("workflow", ManualWorker.Activity());
        var task = await Manual.PollActivityAsync();
        Configure(yaml);
        var (entered, release) = Store.HoldNextCommit();
        var starts = new List<Task> { StartAsync(inputBytes: 30_000) };
        await entered;

        starts.AddRange(Enumerable.Range(0, accepted).Select(_ => StartAsync()));
        var shed = await Task.WhenAny(starts);
        var (cause, scope) = message.StartsWith("The server", StringComparison.Ordinal)
            ? (ResourceExhaustedCause.SystemOverloaded, ResourceExhaustedScope.System)
            : (ResourceExhaustedCause.ConcurrentLimit, ResourceExhaustedScope.Namespace);
        await ExhaustedAsync(cause, scope, message, () => shed);

        // A completion that is answered without a commit shows that completions are let in while the store still stalls.
        await RefusedAsync(Code.InvalidArgument, "task_token", () => Service.RespondActivityTaskCompletedAsync(
            new() { Namespace = "default", TaskToken = ByteString.CopyFromUtf8("x") }, Once));
        var completion =
            Service.RespondActivityTaskCompletedAsync(new() { Namespace = "default", TaskToken = task.TaskToken }, Once);
        release.SetResult();
        await Task.WhenAll(starts.Except([shed]).Append(completion));
        await StartAsync();
    }

    [ServerFact]
    public async Task Waiting_calls_have_a_bound_of_their_own_which_one_namespace_cannot_fill()
    {
        var other = new ManualWorker(await ConnectToNewNamespaceAsync("other"), Queue);
        Configure("sostenuto.maxWaitingCalls: 16\nsostenuto.maxActiveCalls: 8");
        var polls = Enumerable.Range(0, 4).Select(_ => Manual.PollAsync(rpc: Once)).ToList();
        var refused = await Task.WhenAny(polls);
        await RefusedAsync(Code.ResourceExhausted, "it has 3 waiting calls", () => refused);

        await other.StartAsync();
        Assert.Equal(3, (await other.PollAsync(rpc: Once)).StartedEventId);
        for (var i = 0; i < 3; i++) await StartAsync();
        await Task.WhenAll(polls.Except([refused]));
    }
}
