using System.Text.Json;

namespace Sostenuto.Tests.Telemetry;

public sealed class JsonLogTests
{
    [ServerFact]
    public async Task With_json_logs_every_line_of_standard_error_is_json()
    {
        using var server = await Programs.ServeAsync("start-dev", "-p", "0", "--log-format", "json", "--color", "never");
        await CommandLine.For(await server.AddressAsync())
            .SucceedsAsync("key", "create", "--name", "a", "--permission", "b:read");
        Assert.Equal(0, await server.TerminateAsync());

        Assert.Equal(
            ["these flags have no effect on this server: --color", "API key a was created."],
            server.Errors.Split('\n').Select(line => $"{JsonElement.Parse(line).GetProperty("Message")}"));
    }
}
