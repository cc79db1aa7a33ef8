using Sostenuto.Core.Tasks;

namespace Sostenuto.Engine.Dispatch;

internal readonly record struct QueueKey(Guid NamespaceId, TaskKind Kind, string Name)
{
    public static QueueKey Of(WorkflowKey workflow, TaskOffer offer) => new(workflow.NamespaceId, offer.Kind, offer.Queue);
}
