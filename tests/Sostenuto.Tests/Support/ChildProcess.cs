using System.Collections.Concurrent;
using System.Diagnostics;

namespace Sostenuto.Tests.Support;

/// <summary>A real process, with its output. Disposing of it kills it.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _output = new();
    private readonly ConcurrentQueue<string> _errors = new();
    private readonly Task _drained;

    public ChildProcess(string program, IEnumerable<string> arguments, string workingDirectory = "")
        : this(new(program, arguments) { WorkingDirectory = workingDirectory })
    {
    }

    public ChildProcess(ProcessStartInfo start)
    {
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        _process = Process.Start(start);
        if (start.RedirectStandardInput) _process.StandardInput.Close();
        _drained = Task.WhenAll(CollectAsync(_process.StandardOutput, _output), CollectAsync(_process.StandardError, _errors));
    }

    public string Output => string.Join('\n', _output);

    public string Errors => string.Join('\n', _errors);

    public async Task<string> LineAsync(string text)
    {
        while (!_drained.IsCompleted && !Output.Contains(text)) await Task.Delay(5, TestContext.Current.CancellationToken);
        return _output.FirstOrDefault(line => line.Contains(text))
            ?? throw new InvalidOperationException($"It ended without printing '{text}':\n{Output}\n{Errors}");
    }

    public async Task<int> ExitCodeAsync()
    {
        await _process.WaitForExitAsync(TestContext.Current.CancellationToken);
        await _drained;
        return _process.ExitCode;
    }

    /// <summary>SIGKILL.</summary>
    public Task KillAsync()
    {
        _process.Kill();
        return ExitCodeAsync();
    }

    /// <summary>SIGTERM.</summary>
    public async Task<int> TerminateAsync()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        using var kill = new ChildProcess("sh", ["-c", $"kill -TERM {_process.Id}"]);
        Assert.Equal(0, await kill.ExitCodeAsync());
        return await ExitCodeAsync();
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    // On threads of their own: reads from pipes block, and would starve the thread pool.
    private static Task CollectAsync(StreamReader stream, ConcurrentQueue<string> lines) => Task.Factory.StartNew(
        () =>
        {
            while (stream.ReadLine() is { } line) lines.Enqueue(line);
        },
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);
}
