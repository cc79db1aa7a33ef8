using System.Text.RegularExpressions;
using Grpc.Core;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Tests.Docs;

[UsuallyOn(Deployments.Sqlite)]
public sealed class DocsTests : ServerTest
{
    private const string TestServers = "[Test servers](testing.md)";

    [ServerFact]
    public async Task The_compatibility_page_gives_the_true_status_of_every_rpc()
    {
        var documented = DocPages.TableRows("compatibility.md")
            .Where(row => row is [_, "Built" or "Not built" or TestServers, _])
            .SelectMany(
                row => Regex.Matches(row[2], @"\w+").Select(
                    name => $"{name.Value}: {(row[1] == TestServers ? "Not built" : row[1])}"));

        using var grpc = new RawGrpc(Address);
        var found = new List<string>();
        var services = Temporalio.Api.WorkflowService.V1.ServiceReflection.Descriptor.Services
            .Concat(Temporalio.Api.OperatorService.V1.ServiceReflection.Descriptor.Services)
            .Concat(Temporalio.Api.TestService.V1.ServiceReflection.Descriptor.Services);
        foreach (var method in services.SelectMany(service => service.Methods))
        {
            var status = await grpc.CallAsync(method.Name, [], method.Service.FullName);
            var isBuilt = status.StatusCode != StatusCode.Unimplemented;
            if (!isBuilt) Assert.Contains(method.Name, status.Detail);
            found.Add($"{method.Name}: {(isBuilt ? "Built" : "Not built")}");
        }

        Assert.Equal(found.Order(), documented.Order());
    }

    [Fact]
    public void The_settings_page_gives_every_setting_with_its_default_and_scope()
    {
        var documented = DocPages.TableRows("settings.md")
            .Where(row => Regex.IsMatch(row[0], @"^`\w+\.[\w.]+`$"))
            .Select(row => string.Join(' ', row[..3]));

        Assert.Equal(SettingKeys.All.Select(s => $"`{s.Name}` `{s.Default}` {s.GrainName}").Order(), documented.Order());
    }
}
