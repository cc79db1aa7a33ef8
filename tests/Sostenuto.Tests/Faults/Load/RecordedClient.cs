using Sostenuto.Tests.Faults.Checking;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;
using Temporalio.Converters;

namespace Sostenuto.Tests.Faults.Load;

/// <summary>
/// Calls one node through the stock SDK's raw service, so that no retry hides an outcome. A write's value is also its request id.
/// </summary>
internal sealed record RecordedClient(int Node, ITemporalClient Client, Journal Journal)
{
    public const string Queue = "faults";

    private const string Namespace = "default";

    public TimeSpan Timeout { get; init; } = Seconds(2);

    public bool IsAimedAtDeposed { get; init; }

    private WorkflowService Service => Client.WorkflowService;

    private RpcOptions Once => new() { Retry = false, Timeout = Timeout };

    public Task<Operation> StartLedgerAsync(string id, string value) => StartAsync(nameof(Ledger), id, value);

    public async Task<Operation> StartSleeperAsync(string id, string value, int milliseconds)
    {
        var start = await StartAsync(nameof(Sleeper), id, value, milliseconds);
        if (start.IsAcknowledged) Journal.ExpectWaking(value);
        return start;
    }

    public Task<Operation> SignalAsync(string id, string signal, string value) =>
        RecordAsync(OperationKind.Signal, id, value, async operation =>
        {
            var request = new SignalWorkflowExecutionRequest
            {
                Namespace = Namespace,
                WorkflowExecution = new() { WorkflowId = id },
                SignalName = signal,
                RequestId = value,
                Input = Pack([value]),
            };
            await Service.SignalWorkflowExecutionAsync(request, Once);
            return operation;
        });

    public Task<Operation> UpdateAsync(string id, string value) => RecordAsync(OperationKind.Update, id, value, async operation =>
    {
        var request = new UpdateWorkflowExecutionRequest
        {
            Namespace = Namespace,
            WorkflowExecution = new() { WorkflowId = id },
            WaitPolicy = new() { LifecycleStage = UpdateWorkflowExecutionLifecycleStage.Completed },
            Request = new() { Meta = new() { UpdateId = value }, Input = new() { Name = "Enter", Args = Pack([value]) } },
        };
        var reply = await Service.UpdateWorkflowExecutionAsync(request, Once);
        return reply.Outcome?.Success is { } entries
            ? operation with { Entries = Unpack(entries) }
            : operation with { Outcome = Outcome.Unknown, Error = reply.Outcome is null ? "NoOutcomeYet" : "UpdateFailed" };
    });

    public Task<Operation> QueryAsync(string id) => RecordAsync(OperationKind.Query, id, null, async operation =>
    {
        var reply = await Service.QueryWorkflowAsync(
            new() { Namespace = Namespace, Execution = new() { WorkflowId = id }, Query = new() { QueryType = "Entries" } },
            Once);
        return operation with { Entries = Unpack(reply.QueryResult) };
    });

    public Task<Operation> DescribeAsync(string id) => RecordAsync(OperationKind.Describe, id, null, async operation =>
    {
        var reply = await Service.DescribeWorkflowExecutionAsync(
            new() { Namespace = Namespace, Execution = new() { WorkflowId = id } }, Once);
        var (runId, length) = (reply.WorkflowExecutionInfo.Execution.RunId, reply.WorkflowExecutionInfo.HistoryLength);
        var hasTaskInHand = reply.PendingWorkflowTask?.State == PendingWorkflowTaskState.Started;
        return operation with { RunId = runId, Sighting = new(length, length, hasTaskInHand) };
    });

    public Task<Operation> ReadHistoryAsync(string id) => RecordAsync(OperationKind.History, id, null, async operation =>
    {
        var request = new GetWorkflowExecutionHistoryRequest { Namespace = Namespace, Execution = new() { WorkflowId = id } };
        var events = new List<HistoryEvent>();
        do
        {
            var page = await Service.GetWorkflowExecutionHistoryAsync(request, Once);
            events.AddRange(page.History.Events);
            request.NextPageToken = page.NextPageToken;
        }
        while (!request.NextPageToken.IsEmpty);

        var runId = events.FirstOrDefault()?.WorkflowExecutionStartedEventAttributes?.OriginalExecutionRunId;
        return operation with { RunId = runId, Sighting = Sighting.Of(events) };
    });

    private static Payloads Pack(object[] values) =>
        new() { Payloads_ = { DataConverter.Default.PayloadConverter.ToPayloads(values) } };

    private static List<string> Unpack(Payloads entries) =>
        DataConverter.Default.PayloadConverter.ToValue<List<string>>(entries.Payloads_[0]);

    private Task<Operation> StartAsync(string type, string id, string value, params object[] more) =>
        RecordAsync(OperationKind.Start, id, value, async operation =>
        {
            var request = new StartWorkflowExecutionRequest
            {
                Namespace = Namespace,
                WorkflowId = id,
                WorkflowType = new() { Name = type },
                TaskQueue = new() { Name = Queue },
                RequestId = value,
                Input = Pack([value, .. more]),
                WorkflowTaskTimeout = Google.Protobuf.WellKnownTypes.Duration.FromTimeSpan(Ledger.TaskTimeout),
            };
            return operation with { RunId = (await Service.StartWorkflowExecutionAsync(request, Once)).RunId };
        });

    private Task<Operation> RecordAsync(OperationKind kind, string id, string value, Func<Operation, Task<Operation>> call) =>
        Journal.RecordAsync(new(kind, id, Node) { Value = value, IsAimedAtDeposed = IsAimedAtDeposed }, call);
}
