using Sostenuto.Core.Requests;
using Sostenuto.Engine.Access;

namespace Sostenuto.Server.Access;

internal enum RuleScope
{
    /// <summary>The namespace of the call. If it has none that exists, only a role on the server will do.</summary>
    Namespace,
    Server,

    /// <summary>Any namespace at all.</summary>
    Anywhere,
}

/// <summary>Who may make a call: whoever has any of the rights in the scope.</summary>
internal sealed record Rule(Rights AnyOf, RuleScope Scope)
{
    /// <summary>A standby has checked a call before it forwards it, which it does under its own credential.</summary>
    public bool Allows(Principal caller, string? space, bool mayBeForwarded) => Scope switch
    {
        RuleScope.Namespace => caller.May(AnyOf, space) || (mayBeForwarded && caller.May(Rights.Replicate)),
        RuleScope.Server => caller.May(AnyOf),
        _ => caller.HasAnyRole,
    };

    /// <summary>It names only a namespace that the caller has named.</summary>
    public RefusalException Refusal(Principal caller, string method, string? named)
    {
        var role = AnyOf switch
        {
            Rights.Read => "read",
            Rights.Work => "worker",
            Rights.Read | Rights.Work => "read or worker",
            Rights.Write => "write",
            Rights.Administer => "admin",
            _ => "peer",
        };
        var need = Scope switch
        {
            _ when AnyOf == Rights.None => "no role allows it",
            RuleScope.Namespace when named is [_, ..] => $"that needs the role {role} in namespace {Excerpt.Of(named)}",
            RuleScope.Namespace => $"that needs the role {role} in the namespace that the call is about",
            RuleScope.Server => $"that needs the permission {Permission.ServerWide}:{role}",
            _ => "that needs some role",
        };
        return new(RefusalCode.PermissionDenied, $"'{Excerpt.Of(caller.Name)}' may not call {method}: {need}.");
    }
}
