using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Temporalio.Api.Protocol.V1;
using Temporalio.Api.Update.V1;
using Stage = Temporalio.Api.Enums.V1.UpdateWorkflowExecutionLifecycleStage;

namespace Sostenuto.Core.Updates;

/// <summary>Checks a task's update messages in order, without touching the run.</summary>
internal sealed class UpdateRehearsal(Step step)
{
    private Dictionary<string, Stage>? _reached;

    public void Check(Message message)
    {
        var id = message.ProtocolInstanceId;
        var stage = (_reached ??= []).GetValueOrDefault(id, UpdateStatus.Of(step.Run, id)?.Stage ?? Stage.Unspecified);
        var body = UpdateMessages.Body(message);
        _reached[id] = (body, stage) switch
        {
            (Acceptance, Stage.Admitted) => Stage.Accepted,
            (Rejection, Stage.Admitted) or (Response { Outcome: not null }, Stage.Accepted) => Stage.Completed,

            // A worker that replays a reset run meets its rejected updates again, because they are in history.
            (Rejection, Stage.Unspecified or Stage.Completed) => stage,
            (null, _) => throw RefusalException.Invalid($"Message {message.Id} is no acceptance, rejection or response."),
            (Response { Outcome: null }, _) => throw RefusalException.Invalid($"The response to update {id} has no outcome."),
            (_, Stage.Unspecified) => throw RefusalException.Invalid($"The run has no update {id}."),
            _ => throw RefusalException.Invalid($"Update {id} is {stage}, so it cannot have a {body.Descriptor.Name}."),
        };
        if (body is Response response) Require.Size(response.Outcome.Success, step.Limits.PayloadBytes, "The update's result");
    }
}
