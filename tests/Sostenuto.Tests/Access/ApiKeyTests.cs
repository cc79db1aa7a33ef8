using Grpc.Core;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Access;
using Temporalio.Worker;

namespace Sostenuto.Tests.Access;

public sealed class ApiKeyTests : IAsyncLifetime
{
    private readonly TestClock _clock = new();
    private GuardedServer _server;

    public async ValueTask InitializeAsync() =>
        _server = await GuardedServer.StartAsync(new() { Clock = _clock, Access = new() { TakesApiKeys = true } });

    public ValueTask DisposeAsync() => _server?.DisposeAsync() ?? default;

    private async Task<ITemporalClient> AsAsync(string permission) =>
        await _server.ConnectAsync(await _server.KeyAsync(permission), permission.Split(':')[0]);

    [ServerFact]
    public async Task A_stock_worker_and_client_work_with_their_own_roles_and_no_more()
    {
        var (writer, reader, worker) = (await AsAsync("shop:write"), await AsAsync("shop:read"), await AsAsync("shop:worker"));
        await using var running = new RunningWorker(worker, new TemporalWorkerOptions("queue").AddWorkflow<Account>());

        var account = await writer.StartWorkflowAsync((Account a) => a.RunAsync(1), new("account", "queue"));
        await account.ExecuteUpdateAsync(a => a.DepositAsync(2));
        var seen = reader.GetWorkflowHandle<Account, int>("account");
        Assert.Equal(3, await seen.QueryAsync(a => a.Balance()));
        await RefusedAsync(Code.PermissionDenied, "'shop-read' may not call Terminate", () => seen.TerminateAsync());
        await RefusedAsync(Code.PermissionDenied, "needs the role read in namespace shop", () => worker.CountWorkflowsAsync(""));
        await account.SignalAsync(a => a.EndAsync("close"));
        Assert.Equal(3, await seen.GetResultAsync());
    }

    [ServerFact]
    public async Task Only_the_hash_of_a_key_is_stored_and_none_is_listed()
    {
        var key = await _server.KeyAsync("shop:read");
        var listed = await _server.AdminAsync<ListApiKeysRequest, ListApiKeysResponse>(new());
        var stored = await _server.Deployment.Store.Keys.ReadAsync();

        Assert.Equal(["root", "shop-read"], listed.Keys.Select(info => info.Name));
        Assert.All(stored.Append(listed.ToByteArray()), bytes => Assert.DoesNotContain(key[^20..], Text(bytes)));
        Assert.Contains(
            ByteString.CopyFrom(System.Security.Cryptography.SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(key))),
            stored.Select(bytes => StoredApiKey.Parser.ParseFrom(bytes).Sha256));

        static string Text(byte[] bytes) => System.Text.Encoding.Latin1.GetString(bytes);
    }

    [ServerFact]
    public async Task A_key_expires()
    {
        var made = await _server.AdminAsync<CreateApiKeyRequest, CreateApiKeyResponse>(
            new() { Name = "brief", Permissions = { "shop:read" }, LifetimeMicros = 3_600_000_000 });
        var client = await _server.ConnectAsync(made.Key);
        _clock.Advance(TimeSpan.FromMinutes(59));
        await client.CountWorkflowsAsync("");

        _clock.Advance(TimeSpan.FromMinutes(1));
        await RefusedAsync(Code.Unauthenticated, "has expired", () => client.CountWorkflowsAsync(""));
    }

    [ServerFact]
    public async Task A_key_that_will_not_do_is_refused_with_the_cause()
    {
        (string Name, string[] Permissions, string Cause)[] cases =
        [
            ("root", ["shop:read"], "already a key named root"),
            ("a b", ["shop:read"], "letters, digits"),
            ("new", [], "from 1 to 100 permissions"),
            ("new", ["shop"], "must be NAMESPACE:ROLE"),
            ("new", ["shop:owner"], "must be NAMESPACE:ROLE"),
            ("new", ["shop:peer"], "must be NAMESPACE:ROLE"),
        ];
        foreach (var (name, permissions, cause) in cases)
        {
            var refusal = await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => _server
                .AdminAsync<CreateApiKeyRequest, CreateApiKeyResponse>(new() { Name = name, Permissions = { permissions } }));
            Assert.Contains(cause, refusal.Status.Detail);
        }

        var unknown = await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => _server.RevokeAsync("new"));
        Assert.Equal(StatusCode.NotFound, unknown.StatusCode);
    }

    [ServerFact]
    public async Task A_task_token_works_only_in_its_own_namespace()
    {
        var (shop, bank) = (await AsAsync("shop:write"), await AsAsync("bank:admin"));
        var worker = new ManualWorker(shop, "queue");
        var workflow = await worker.StartAsync();
        await worker.CompleteAsync(await worker.PollAsync(), ManualWorker.Activity());
        var token = (await worker.PollActivityAsync()).TaskToken;
        var query = workflow.QueryAsync<string>("state", []);
        var queryToken = (await worker.PollAsync()).TaskToken;
        var bankId = (await bank.WorkflowService.DescribeNamespaceAsync(new() { Namespace = "bank" })).NamespaceInfo.Id;

        await RefusedAsync(Code.PermissionDenied, "the namespace that the call is about", () => CompleteAsync(bank, "", token));
        await RefusedAsync(Code.PermissionDenied, "namespace shop", () => CompleteAsync(bank, "shop", token));
        await RefusedAsync(Code.InvalidArgument, "does not belong to namespace bank", () => CompleteAsync(bank, "bank", token));
        await RefusedAsync(Code.NotFound, "not found", () => CompleteAsync(bank, "bank", Moved(token)));
        await RefusedAsync(Code.NotFound, "query task not found", () => AnswerAsync(bank, Moved(queryToken)));

        await AnswerAsync(shop, queryToken);
        await Assert.ThrowsAsync<WorkflowQueryFailedException>(() => query);
        await CompleteAsync(shop, "", token);

        ByteString Moved(ByteString bytes) => new TaskToken(TaskToken.Parser.ParseFrom(bytes))
        {
            NamespaceId = ByteString.CopyFrom(Guid.Parse(bankId).ToByteArray()),
        }.ToByteString();

        static Task CompleteAsync(ITemporalClient client, string space, ByteString token) =>
            client.WorkflowService.RespondActivityTaskCompletedAsync(new() { Namespace = space, TaskToken = token });

        static Task AnswerAsync(ITemporalClient client, ByteString token) =>
            client.WorkflowService.RespondQueryTaskCompletedAsync(
                new() { TaskToken = token, CompletedType = QueryResultType.Failed, ErrorMessage = "No." });
    }

    [ServerFact]
    public async Task A_namespace_that_is_named_by_its_id_is_guarded_too()
    {
        var (shop, bank) = (await AsAsync("shop:admin"), await AsAsync("bank:admin"));
        var id = (await shop.WorkflowService.DescribeNamespaceAsync(new() { Namespace = "shop" })).NamespaceInfo.Id;

        await RefusedAsync(Code.PermissionDenied, "read", () => bank.WorkflowService.DescribeNamespaceAsync(new() { Id = id }));
        await RefusedAsync(Code.PermissionDenied, "admin", () => DeleteAsync(bank, ""));
        await RefusedAsync(Code.InvalidArgument, "cannot both be set", () => DeleteAsync(bank, "bank"));
        await DeleteAsync(shop, "");

        var root = (await _server.ConnectAsync(_server.RootKey)).WorkflowService;
        await RefusedAsync(
            Code.InvalidArgument, "the whole server", () => root.RegisterNamespaceAsync(new() { Namespace = "temporal-system" }));

        Task DeleteAsync(ITemporalClient client, string name) =>
            client.OperatorService.DeleteNamespaceAsync(new() { Namespace = name, NamespaceId = id });
    }
}
