using System.IO.Compression;
using System.Text.RegularExpressions;
using Temporalio.Worker;

namespace Sostenuto.Tests.Packages;

/// <summary>What a user gets from dotnet pack, in an empty folder outside the checkout.</summary>
[SlowTier]
[Collection(nameof(RunsAlone))]
public sealed class PackageTests : IDisposable
{
    private readonly OutsideFolder _folder = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public void Dispose()
    {
        _http.Dispose();
        _folder.Dispose();
    }

    [ServerFact(Timeout = 3 * ServerFactAttribute.HangMilliseconds)]
    public async Task The_installed_tool_serves_a_workflow_and_a_new_project_runs_one_embedded()
    {
        await _folder.PackAsync("Sostenuto.slnx");
        AssertPackagesAreWhole();
        await Task.WhenAll(ServeFromToolAsync(), ServeEmbeddedAsync());
    }

    private void AssertPackagesAreWhole()
    {
        string[] names = ["Cli", "Core", "Engine", "Retries", "Server", "Sqlite", "Web"];
        var packages = names.Select(name => _folder.File($"feed/Sostenuto.{name}.{_folder.Version}.nupkg")).ToList();
        Assert.Equal(packages, Directory.GetFiles(_folder.File("feed"), "*.nupkg").Order());
        Assert.All(packages, path =>
        {
            using var package = ZipFile.OpenRead(path);
            using var symbols = ZipFile.OpenRead(Path.ChangeExtension(path, "snupkg"));
            Assert.NotNull(package.GetEntry("README.md"));
            Assert.Contains(symbols.Entries, entry => entry.Name.EndsWith(".pdb", StringComparison.Ordinal));
            Assert.InRange(package.Entries.Sum(entry => entry.Length), 1, 60_000_000);
        });
    }

    private async Task ServeFromToolAsync()
    {
        var home = Directory.CreateDirectory(_folder.File(".tool")).FullName;
        await _folder.DotnetAsync("tool", "install", "Sostenuto.Cli", "--version", _folder.Version, "--tool-path", home);
        var tool = new CommandLine { Program = Path.Combine(home, "sostenuto"), Folder = home };
        using var server = tool.Start("server", "start", "-p", "0");
        var address = await server.AddressAsync();
        await using var worker = new RunningWorker(
            await TemporalClient.ConnectAsync(new(address)), new TemporalWorkerOptions("queue").AddWorkflow<Counter>());

        var done = await tool.JsonAsync(
            "workflow", "execute", "--type", "Counter", "-t", "queue", "-w", "one", "--address", address);

        Assert.Equal(1, done.GetProperty("result").GetInt32());
        Assert.Contains(">one</a>", await _http.GetStringAsync((await server.LineAsync("web console")).Split(' ')[^1]));
    }

    /// <summary>The program is the one in the docs.</summary>
    private async Task ServeEmbeddedAsync()
    {
        var page = DocPages.Text("embedding.md");
        var hosting = Regex.Match(page, @"(Temporalio.Extensions.Hosting) --version (\S+)").Groups;
        _folder.WriteProject(
            "Shop", "Microsoft.NET.Sdk.Web", ("Sostenuto.Server", _folder.Version), (hosting[1].Value, hosting[2].Value));
        await File.WriteAllTextAsync(_folder.File("Program.cs"), Regex.Match(page, "(?s)```csharp\n(.*?)```").Groups[1].Value);
        await _folder.DotnetAsync("build", "--disable-build-servers", "-warnaserror", "--use-current-runtime", "-o", ".out");

        var url = $"http://{Ports.Loopback()}";
        using var app = new ChildProcess("dotnet", [".out/Shop.dll", "--urls", url], _folder.Path);
        await app.LineAsync("Application started");

        Assert.Equal("Hello, Ada!", await _http.GetStringAsync($"{url}/hello/Ada"));
        Assert.Contains(">hello-Ada</a>", await _http.GetStringAsync($"{url}/sostenuto"));
    }
}
