using CsCheck;
using Grpc.Core;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Tests.Rpc;

[UsuallyOn(Deployments.Sqlite)]
public sealed class WireTests : ServerTest
{
    private static void AssertStatus(StatusCode code, string detail, Status status)
    {
        Assert.StartsWith(detail, status.Detail);
        Assert.Equal(code, status.StatusCode);
    }

    [ServerFact]
    public async Task What_no_sdk_would_send_is_refused_with_its_cause()
    {
        using var grpc = new RawGrpc(Address);
        AssertStatus(
            StatusCode.InvalidArgument,
            "The request is not a valid StartWorkflowExecutionRequest",
            await grpc.CallAsync("StartWorkflowExecution", [0xff, 0xff]));
        AssertStatus(
            StatusCode.ResourceExhausted,
            "grpc: received message larger than max (5000000 vs.",
            await grpc.CallAsync("GetSystemInfo", new byte[5_000_000]));
        AssertStatus(StatusCode.InvalidArgument, "A poll needs a deadline", await grpc.CallAsync("PollWorkflowTaskQueue", []));
        AssertStatus(StatusCode.Unimplemented, "Sostenuto does not implement Invented", await grpc.CallAsync("Invented", []));

        var gzipped = new CallOptions(new Metadata { { "grpc-internal-encoding-request", "gzip" } });
        AssertStatus(
            StatusCode.ResourceExhausted,
            "grpc: received message larger than max",
            await grpc.CallAsync("GetSystemInfo", new byte[50_000_000], options: gzipped));
    }

    [ServerFact]
    public async Task The_health_check_answers() => Assert.True(await Client.Connection.CheckHealthAsync());

    [Fact]
    public void A_compressed_request_that_is_cut_short_anywhere_is_refused()
    {
        var (gzip, packed, request) = (new BoundedGzip(new(new(), [])), new MemoryStream(), Manual.Start().ToByteArray());
        using (var packer = gzip.CreateCompressionStream(packed, compressionLevel: null)) packer.Write(request);
        var whole = packed.ToArray();

        Assert.Equal(request, ((MemoryStream)gzip.CreateDecompressionStream(new MemoryStream(whole))).ToArray());
        for (var length = 1; length < whole.Length; length++)
        {
            var refusal = Assert.Throws<Grpc.Core.RpcException>(
                () => gzip.CreateDecompressionStream(new MemoryStream(whole[..length])));
            Assert.Equal(StatusCode.InvalidArgument, refusal.StatusCode);
        }
    }

    [ServerFact]
    public async Task Damaged_requests_never_cause_a_fault_in_the_server()
    {
        var execution = new Temporalio.Api.Common.V1.WorkflowExecution { WorkflowId = "workflow" };
        await Manual.StartWithAsync("workflow", ManualWorker.Activity(), ManualWorker.Timer(Seconds(5)));
        var activityToken = (await Manual.PollActivityAsync()).TaskToken;
        var page = await Service.GetWorkflowExecutionHistoryAsync(new()
        {
            Namespace = "default",
            Execution = execution,
            MaximumPageSize = 2,
        });

        using var grpc = new RawGrpc(Address);
        var random = new PCG(1, 2026);
        for (var round = 0; round < 150; round++)
        {
            var task = await grpc.StartEagerlyAsync(Manual.Start($"w{round}"));
            IMessage[] requests =
            [
                new StartWorkflowExecutionRequest(Manual.Start($"other{round}"))
                {
                    WorkflowRunTimeout = new() { Seconds = 5 },
                    WorkflowStartDelay = new() { Nanos = 7 },
                },
                new SignalWorkflowExecutionRequest { Namespace = "default", WorkflowExecution = execution, SignalName = "poke" },
                new GetWorkflowExecutionHistoryRequest
                {
                    Namespace = "default",
                    Execution = execution,
                    NextPageToken = page.NextPageToken,
                },
                new GetWorkflowExecutionHistoryReverseRequest
                {
                    Namespace = "default",
                    Execution = execution,
                    NextPageToken = page.NextPageToken,
                },
                new RecordActivityTaskHeartbeatRequest { TaskToken = activityToken },
                new RespondWorkflowTaskCompletedRequest
                {
                    TaskToken = task.TaskToken,
                    Commands =
                    {
                        ManualWorker.Activity("a"),
                        ManualWorker.Timer(Seconds(1)),
                        ManualWorker.Marker(),
                        ManualWorker.Activity("b"),
                        ManualWorker.Finish(),
                    },
                },
            ];
            foreach (var request in requests)
            {
                var bytes = request.ToByteArray();
                bytes[random.Next((uint)bytes.Length)] ^= (byte)(1 << (int)random.Next(8));
                var status = await grpc.CallAsync(request.Descriptor.Name[..^"Request".Length], bytes);
                Assert.True(
                    status.StatusCode is not (StatusCode.Internal or StatusCode.Unknown),
                    $"{request.Descriptor.Name} {Convert.ToHexString(bytes)}: {status}");
            }
        }
    }
}
