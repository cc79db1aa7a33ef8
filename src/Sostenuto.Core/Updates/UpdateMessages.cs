using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.WorkflowTasks;
using Temporalio.Api.Protocol.V1;
using Temporalio.Api.Update.V1;

namespace Sostenuto.Core.Updates;

/// <summary>The messages in which updates travel to a worker, and its answers travel back.</summary>
internal sealed class UpdateMessages
{
    private readonly RespondWorkflowTaskCompletedRequest _request;
    private readonly Dictionary<string, Message>? _byId;

    public UpdateMessages(RespondWorkflowTaskCompletedRequest request)
    {
        _request = request;
        foreach (var message in request.Messages)
        {
            if (!(_byId ??= []).TryAdd(message.Id, message))
            {
                throw RefusalException.Invalid($"Two messages have the id {message.Id}.");
            }
        }
    }

    public Message Find(string id) =>
        _byId?.GetValueOrDefault(id) ?? throw RefusalException.Invalid($"message_id {id} is not that of a message.");

    /// <summary>
    /// The task's commands, with one more for each message that has none: at the end, but before the run closes.
    /// </summary>
    public IList<Command> PlaceAmongCommands()
    {
        if (_byId is null) return _request.Commands;
        var commands = _request.Commands.ToList();
        var placed = commands.Select(command => command.ProtocolMessageCommandAttributes?.MessageId).ToHashSet();
        commands.InsertRange(
            commands is [.., var last] && Closes(last) ? commands.Count - 1 : commands.Count,
            _request.Messages.Where(message => !placed.Contains(message.Id)).Select(message => new Command
            {
                CommandType = CommandType.ProtocolMessage,
                ProtocolMessageCommandAttributes = new() { MessageId = message.Id },
            }));
        return commands;
    }

    public static bool IsRejection(Message message) => message.Body?.Is(Rejection.Descriptor) == true;

    /// <summary>Returns an acceptance, a rejection or a response, or null if the body is none of them.</summary>
    public static IMessage? Body(Message message) => message.Body switch
    {
        { } body when body.Is(Acceptance.Descriptor) => Opaque.Parse(body.Value, Acceptance.Parser),
        { } body when body.Is(Rejection.Descriptor) => Opaque.Parse(body.Value, Rejection.Parser),
        { } body when body.Is(Response.Descriptor) => Opaque.Parse(body.Value, Response.Parser),
        _ => null,
    };

    /// <summary>The requests for a task that has just started.</summary>
    public static List<Message> Send(Run run, long startedEventId, bool workerHasState)
    {
        if (run.WaitingUpdates.Count == 0) return [];
        var alreadySent = workerHasState ? run.Bookkeeping.UpdatesSent : 0;
        run.Bookkeeping.UpdatesSent = run.Bookkeeping.UpdatesAdmitted;
        return
        [
            .. run.WaitingUpdates.Values
                .Where(update => update.Number > alreadySent && !update.Request.IsEmpty)
                .OrderBy(update => update.Number)
                .Select(update => new Message
                {
                    Id = $"{update.Id}/request",
                    ProtocolInstanceId = update.Id,
                    EventId = startedEventId - 1,
                    Body = new() { TypeUrl = $"type.googleapis.com/{Request.Descriptor.FullName}", Value = update.Request },
                }),
        ];
    }

    /// <summary>Applies a message that passed <see cref="UpdateRehearsal"/>.</summary>
    public static void Apply(Step step, CommandOrigin origin, Message message)
    {
        var (run, id) = (step.Run, message.ProtocolInstanceId);
        switch (Body(message))
        {
            case Acceptance acceptance:
                step.Append(EventType.WorkflowExecutionUpdateAccepted, origin.Mark(new()
                {
                    WorkflowExecutionUpdateAcceptedEventAttributes = new()
                    {
                        ProtocolInstanceId = id,
                        AcceptedRequestMessageId = acceptance.AcceptedRequestMessageId,
                        AcceptedRequestSequencingEventId = acceptance.AcceptedRequestSequencingEventId,
                        AcceptedRequest = Stored.Message(run.WaitingUpdates[id].Request, Request.Parser),
                    },
                }));
                run.WaitingUpdates.Remove(id);
                break;
            case Response { Outcome: var outcome } response:
                step.Append(EventType.WorkflowExecutionUpdateCompleted, origin.Mark(new()
                {
                    WorkflowExecutionUpdateCompletedEventAttributes = new()
                    {
                        Meta = new() { UpdateId = id, Identity = response.Meta?.Identity ?? "" },
                        AcceptedEventId = run.Updates[id].AcceptedEventId,
                        Outcome = outcome.Failure is null
                            ? outcome
                            : new() { Failure = Failures.Fit(outcome.Failure, step.Limits.PayloadBytes) },
                    },
                }));
                break;
            case Rejection rejection when run.WaitingUpdates.Find(id) is { } update:
                UpdateRejections.Reject(run, update, rejection.Failure ?? Failures.Server("The update was rejected."));
                break;
        }
    }

    private static bool Closes(Command command) =>
        command is { CompleteWorkflowExecutionCommandAttributes: not null }
            or { FailWorkflowExecutionCommandAttributes: not null }
            or { CancelWorkflowExecutionCommandAttributes: not null }
            or { ContinueAsNewWorkflowExecutionCommandAttributes: not null };
}
