using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Protocol.V1;
using Temporalio.Api.Update.V1;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>The messages with which a worker answers the update that a task carries.</summary>
internal static class TwinUpdates
{
    public static RespondWorkflowTaskCompletedRequest Answering(
        this RespondWorkflowTaskCompletedRequest completion, params Message[] messages)
    {
        completion.Messages.Add(messages);
        foreach (var (index, message) in messages.Where(message => !message.Body.Is(Rejection.Descriptor)).Index())
        {
            completion.Commands.Insert(index, new()
            {
                CommandType = CommandType.ProtocolMessage,
                ProtocolMessageCommandAttributes = new() { MessageId = message.Id },
            });
        }

        return completion;
    }

    public static Message Accept(PollWorkflowTaskQueueResponse task) => Message(
        task.Messages[0].ProtocolInstanceId,
        new Acceptance
        {
            AcceptedRequestMessageId = task.Messages[0].Id,
            AcceptedRequestSequencingEventId = task.Messages[0].EventId,
        });

    public static Message Reject(PollWorkflowTaskQueueResponse task) => Message(
        task.Messages[0].ProtocolInstanceId,
        new Rejection { RejectedRequestMessageId = task.Messages[0].Id, Failure = TwinCommands.Error() });

    public static Message Respond(string updateId) => Message(
        updateId,
        new Response
        {
            Meta = new() { UpdateId = updateId, Identity = TwinWorkflow.Worker },
            Outcome = new() { Success = TwinWorkflow.Text("changed") },
        });

    private static Message Message(string updateId, IMessage body) =>
        new() { Id = $"{updateId}/{body.Descriptor.Name}", ProtocolInstanceId = updateId, Body = Any.Pack(body) };
}
