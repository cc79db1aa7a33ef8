#nullable enable
using System.Diagnostics;
using Grpc.Health.V1;
using Grpc.Net.Client;

namespace Sostenuto.Tests.Faults.Processes;

/// <summary>One node as a real process, which keeps its ports and its log file through restarts.</summary>
internal sealed class NodeProcess : IDisposable
{
    private readonly ProcessStartInfo _start;
    private readonly GrpcChannel _channel;
    private Process? _process;
    private Process? _janitor;

    public NodeProcess(string program, string database, string logFile, int port, IEnumerable<string> flags)
    {
        Port = port;
        // The shell gives way to the node, which then writes its log with no reader that could hold it up.
        string[] command = [program, "server", "start", "--headless", "--port", $"{port}", .. flags];
        _start = new("sh", ["-c", "exec \"$@\" >> \"$0\" 2>&1", logFile, .. command]);
        _start.Environment["SOSTENUTO_DB"] = database;
        // With an HttpClient of its own, the channel has no backoff between attempts to connect.
        var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        _channel = GrpcChannel.ForAddress($"http://{Address}", new() { HttpClient = http, DisposeHttpClient = true });
    }

    public int Port { get; }

    public string Address => $"127.0.0.1:{Port}";

    public bool HasExited => Process.HasExited;

    private Process Process => _process ?? throw new InvalidOperationException($"{Address} was never started.");

    public void Start()
    {
        End();
        _process = Process.Start(_start);
        // Its input closes however this process ends, and then it kills the node, even a frozen one.
        _janitor = Process.Start(new ProcessStartInfo("sh", ["-c", $"trap '' INT TERM HUP; read -r _; kill -KILL {Process.Id}"])
        {
            RedirectStandardInput = true,
        });
    }

    public async Task<bool> IsReadyAsync()
    {
        try
        {
            var health = await new Health.HealthClient(_channel)
                .CheckAsync(new() { Service = "readiness" }, deadline: DateTime.UtcNow.AddSeconds(2));
            return health.Status == HealthCheckResponse.Types.ServingStatus.Serving;
        }
        catch (Grpc.Core.RpcException)
        {
            return false;
        }
    }

    public async Task UntilReadyAsync(CancellationToken limit)
    {
        while (!await IsReadyAsync())
        {
            if (HasExited) throw new InvalidOperationException($"{Address} exited by itself, with {Process.ExitCode}.");
            await Task.Delay(100, limit);
        }
    }

    public Task KillAsync()
    {
        Process.Kill();
        return Process.WaitForExitAsync();
    }

    public Task FreezeAsync() => SignalAsync("STOP");

    public Task ThawAsync() => SignalAsync("CONT");

    public async Task TerminateAsync(CancellationToken limit)
    {
        await SignalAsync("TERM");
        await Process.WaitForExitAsync(limit);
        if (Process.ExitCode != 0) throw new InvalidOperationException($"{Address} exited with {Process.ExitCode} on SIGTERM.");
    }

    public void Dispose()
    {
        End();
        _channel.Dispose();
    }

    private async Task SignalAsync(string signal)
    {
        if (HasExited) throw new InvalidOperationException($"{Address} exited by itself, with {Process.ExitCode}.");
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {Process.Id}"]);
        await kill.WaitForExitAsync();
        if (kill.ExitCode != 0) throw new InvalidOperationException($"SIG{signal} did not reach {Address}.");
    }

    private void End()
    {
        foreach (var process in new[] { _janitor, _process })
        {
            process?.Kill();
            process?.WaitForExit();
            process?.Dispose();
        }

        (_janitor, _process) = (null, null);
    }
}
