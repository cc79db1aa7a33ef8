using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Purpose = Sostenuto.Core.Tasks.TaskToken.Types.Purpose;

namespace Sostenuto.Core.Tasks;

/// <summary>The task that a token names. Only its run can say whether that task is still current.</summary>
internal sealed record TaskClaim(WorkflowKey Workflow, Guid RunId, long ScheduledEventId, string Ticket);

internal static class TaskTokens
{
    private const int IdBytes = 16;

    public static ByteString Issue(Purpose purpose, Run run, long scheduledEventId, string ticket) => new TaskToken
    {
        Purpose = purpose,
        NamespaceId = ByteString.CopyFrom(run.Workflow.NamespaceId.ToByteArray()),
        WorkflowId = run.Workflow.WorkflowId,
        RunId = ByteString.CopyFrom(run.Id.ToByteArray()),
        ScheduledEventId = scheduledEventId,
        Ticket = ticket,
    }.ToByteString();

    /// <summary>Empty if the bytes are no token.</summary>
    public static Guid NamespaceOf(ByteString bytes) =>
        Opaque.Parse(bytes, TaskToken.Parser) is { NamespaceId.Length: IdBytes } token ? new(token.NamespaceId.Span) : Guid.Empty;

    /// <inheritdoc cref="NamespaceOf"/>
    public static string WorkflowOf(ByteString bytes) => Opaque.Parse(bytes, TaskToken.Parser)?.WorkflowId ?? "";

    public static TaskClaim Read(ByteString bytes, Purpose purpose)
    {
        if (bytes.IsEmpty) throw RefusalException.Invalid("task_token is not set.");
        var token = Opaque.Parse(bytes, TaskToken.Parser);
        if (token is not { NamespaceId.Length: IdBytes, RunId.Length: IdBytes, WorkflowId.Length: > 0, Ticket.Length: > 0 })
        {
            throw RefusalException.Invalid("task_token is not a token that this server issued.");
        }

        if (token.Purpose != purpose)
        {
            throw RefusalException.Invalid($"task_token is for a {token.Purpose}, but this call is about a {purpose}.");
        }
        return new(
            new(new Guid(token.NamespaceId.Span), token.WorkflowId),
            new Guid(token.RunId.Span),
            token.ScheduledEventId,
            token.Ticket);
    }
}
