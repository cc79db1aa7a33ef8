using System.Diagnostics;
using System.Text.Json;

namespace Sostenuto.Tests.Support;

/// <summary>Runs the executable's commands with these variables.</summary>
internal sealed class CommandLine(params (string Name, string Value)[] variables)
{
    public string Program { get; init; } = Programs.Server;

    public string Folder { get; init; } = "";

    public static CommandLine For(string address) => new(("TEMPORAL_ADDRESS", address));

    /// <summary>Its standard input is closed at once.</summary>
    public ChildProcess Start(params string[] arguments)
    {
        var start = new ProcessStartInfo(Program, arguments) { WorkingDirectory = Folder, RedirectStandardInput = true };
        foreach (var (name, value) in variables) start.Environment[name] = value;
        return new(start);
    }

    public async Task<(int ExitCode, string Output, string Errors)> RunAsync(params string[] arguments)
    {
        using var command = Start(arguments);
        return (await command.ExitCodeAsync(), command.Output, command.Errors);
    }

    public async Task<string> SucceedsAsync(params string[] arguments)
    {
        var (exitCode, output, errors) = await RunAsync(arguments);
        Assert.True(exitCode == 0, $"{string.Join(' ', arguments)} exited with {exitCode}:\n{output}\n{errors}");
        return output;
    }

    public async Task<JsonElement> JsonAsync(params string[] arguments) =>
        JsonElement.Parse(await SucceedsAsync([.. arguments, "-o", "json"]));

    /// <summary>It must print nothing but one line on standard error.</summary>
    public async Task FailsAsync(string cause, params string[] arguments)
    {
        var (exitCode, output, errors) = await RunAsync(arguments);
        Assert.Contains(cause, Assert.Single(errors.Split('\n')));
        Assert.Equal((arguments[0] == "server" ? 1 : 2, ""), (exitCode, output));
    }
}
