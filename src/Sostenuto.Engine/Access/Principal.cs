namespace Sostenuto.Engine.Access;

/// <summary>Who makes a call, and what they may do. A permission that is malformed grants nothing.</summary>
internal sealed class Principal(string name, IEnumerable<string> permissions)
{
    /// <summary>Whoever calls a server that asks for no credential.</summary>
    public static readonly Principal Anyone = new("", [$"{Permission.ServerWide}:admin"]);

    private readonly Dictionary<string, Rights> _rights = permissions.Select(Permission.Parse).OfType<Permission>()
        .AggregateBy(permission => permission.Scope, Rights.None, (rights, permission) => rights | permission.Rights)
        .ToDictionary();

    public string Name => name;

    public bool HasAnyRole => _rights.Count > 0;

    /// <summary>Those in which it has a role by name.</summary>
    public IEnumerable<string> Namespaces => _rights.Keys.Where(scope => scope != Permission.ServerWide);

    /// <summary>Whether it has any of the rights in a namespace, or on the server for null.</summary>
    public bool May(Rights anyOf, string? space = null) =>
        (_rights.GetValueOrDefault(Permission.ServerWide) & anyOf) != 0
        || (space is not null && (_rights.GetValueOrDefault(space) & anyOf) != 0);
}
