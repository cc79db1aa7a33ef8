namespace Sostenuto.Engine.Namespaces;

/// <summary>A namespace as it was at one moment. An update makes a new one.</summary>
internal sealed class Namespace(NamespaceRecord record, Limits limits)
{
    public Guid Id { get; } = Guid.Parse(record.Id);

    public string Name => record.Name;

    public long FailoverVersion => record.FailoverVersion;

    public Limits Limits => limits;

    public NamespaceRecord Record => record;
}
