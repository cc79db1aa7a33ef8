using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Sostenuto.Engine.Access;
using Sostenuto.Server.Access;
using Sostenuto.Server.Hosting;
using Sostenuto.Server.Remotes;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Tests.Access;

/// <summary>Holds every RPC, under every role, against the table in the docs.</summary>
public sealed class RpcAccessTests
{
    private static readonly string[] Roles = ["read", "worker", "write", "admin"];

    private static readonly Dictionary<string, string[]> RolesThatInclude = new()
    {
        ["read"] = ["read", "write", "admin"],
        ["worker"] = ["worker", "write", "admin"],
        ["write"] = ["write", "admin"],
        ["admin"] = ["admin"],
        ["peer"] = ["peer", "admin"],
    };

    private static readonly string[] Permissions =
    [
        .. ((string[])["shop", "bank", "temporal-system"]).SelectMany(scope => Roles.Select(role => $"{scope}:{role}")),
        "temporal-system:peer",
    ];

    [ServerFact]
    public async Task Each_is_refused_with_no_credential_too_low_a_role_or_another_namespaces_and_allowed_otherwise()
    {
        var plan = new ServerPlan { Access = new() { TakesApiKeys = true } }.SkippingTime();
        await using var server = await GuardedServer.StartAsync(plan);
        using var grpc = new RawGrpc(server.Address);
        var keys = new Dictionary<string, string>();
        foreach (var permission in Permissions) keys[permission] = await server.KeyAsync(permission);
        var notBuilt = DocPages.TableRows("compatibility.md").Where(row => row is [_, "Not built", _])
            .SelectMany(row => Names(row[2])).ToHashSet();

        var (expected, found) = (new List<string>(), new List<string>());
        foreach (var rpc in Rpcs())
        {
            foreach (var stranger in (string[])[null, "nonsense", $"{ApiKeys.Prefix}{new string('0', 64)}"])
            {
                expected.Add($"{rpc.Method} by {stranger}: Unauthenticated");
                found.Add($"{rpc.Method} by {stranger}: {await OutcomeAsync(grpc, rpc, stranger)}");
            }

            foreach (var permission in Permissions)
            {
                var outcome = notBuilt.Contains(rpc.Method) ? "Unimplemented"
                    : Allows(permission, Need(rpc)) ? "let in"
                    : "PermissionDenied";
                expected.Add($"{rpc.Method} by {permission}: {outcome}");
                found.Add($"{rpc.Method} by {permission}: {await OutcomeAsync(grpc, rpc, keys[permission])}");
            }
        }

        Assert.Empty(found.Except(expected));
        Assert.Equal(5, Rpcs().DistinctBy(rpc => rpc.Service).Count());
        Assert.Equal(StatusCode.OK, (await grpc.CallAsync("Check", [], "grpc.health.v1.Health")).StatusCode);
        Assert.Equal(StatusCode.Unauthenticated, (await grpc.CallAsync("Watch", [], "grpc.health.v1.Health")).StatusCode);
    }

    [Fact]
    public void A_call_that_has_no_rule_is_denied_even_to_an_administrator() => Assert.False(
        Rules.Of(Server.Rpc.WorkflowService.Name, "SomethingNew")
            .Allows(new("root", ["temporal-system:admin"]), "shop", mayBeForwarded: true));

    private static IEnumerable<string> Names(string cell) => Regex.Matches(cell, "`([^`]+)`").Select(m => m.Groups[1].Value);

    /// <summary>Temporal's services by their descriptors, and ours by the descriptors of their requests.</summary>
    private static IEnumerable<(string Service, string Method, MessageDescriptor Request)> Rpcs()
    {
        var temporal = Temporalio.Api.WorkflowService.V1.ServiceReflection.Descriptor.Services
            .Concat(Temporalio.Api.OperatorService.V1.ServiceReflection.Descriptor.Services)
            .Concat(Temporalio.Api.TestService.V1.ServiceReflection.Descriptor.Services)
            .SelectMany(service => service.Methods, (service, method) => (service.FullName, method.Name, method.InputType));
        var ours =
            from type in typeof(ApiKeys).Assembly.GetTypes()
            where type.IsAssignableTo(typeof(IMessage)) && type.Name.EndsWith("Request", StringComparison.Ordinal)
            let request = ((IMessage)Activator.CreateInstance(type)).Descriptor
            from service in (string[])[AdminService.Name, ReplicationService.Name]
            where service.StartsWith($"{request.File.Package}.", StringComparison.Ordinal)
            select (service, request.Name[..^"Request".Length], request);
        return temporal.Concat(ours);
    }

    private static string Need((string Service, string Method, MessageDescriptor _) rpc) =>
        Assert.Single(DocPages.TableRows("security.md"), row => row.Length == 2 && Names(row[1]).Any(name =>
            name == rpc.Method
            || rpc.Service.EndsWith($".{name}", StringComparison.Ordinal)
            || (name is [.. var start, '*'] && rpc.Method.StartsWith(start, StringComparison.Ordinal))))[0];

    private static bool Allows(string permission, string need)
    {
        var (scope, role) = (permission.Split(':')[0], permission.Split(':')[1]);
        return need == "any role" || Names(need).Any(needed => needed.Split(':') is [_, var onServer]
            ? scope == "temporal-system" && RolesThatInclude[onServer].Contains(role)
            : scope != "bank" && RolesThatInclude[needed].Contains(role));
    }

    private static async Task<string> OutcomeAsync(
        RawGrpc grpc, (string Service, string Method, MessageDescriptor Request) rpc, string key)
    {
        var request = rpc.Request.Parser.ParseFrom([]);
        if (rpc.Request.FindFieldByName("namespace") is { FieldType: FieldType.String } field)
        {
            field.Accessor.SetValue(request, "shop");
        }

        var options = new CallOptions(deadline: DateTime.UtcNow.AddMinutes(1)).WithCredential(key);
        var code = (await grpc.CallAsync(rpc.Method, request.ToByteArray(), rpc.Service, options)).StatusCode;
        return code is StatusCode.Unauthenticated or StatusCode.PermissionDenied or StatusCode.Unimplemented
            ? $"{code}"
            : "let in";
    }
}
