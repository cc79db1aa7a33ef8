using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;

namespace Sostenuto.Bench.Processes;

/// <summary>A process that does not outlive this one. Its standard error is passed on, and explains a failure.</summary>
internal sealed class ChildProcess : IDisposable
{
    private const int RememberedErrors = 12;

    private readonly ConcurrentQueue<string> _errors = new();
    private readonly Process _process;
    private readonly Janitor _janitor;
    private readonly string _name;

    public ChildProcess(ProcessStartInfo start, string? name = null)
    {
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        _name = name ?? Path.GetFileName(start.FileName);
        try
        {
            _process = Process.Start(start)!;
        }
        catch (Win32Exception failure)
        {
            throw new InvalidOperationException($"{start.FileName} is not installed, or cannot be run.", failure);
        }

        _janitor = new("""kill -KILL "$0" """, $"{Id}");
        _process.ErrorDataReceived += (_, line) => Remember(line.Data);
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public string ReadLine() => _process.StandardOutput.ReadLine() ?? throw Ended();

    public async Task<string> ReadLineAsync(TimeSpan limit) =>
        await _process.StandardOutput.ReadLineAsync().WaitAsync(limit) ?? throw Ended();

    /// <summary>Waits for the process to end, and requires that it ends well.</summary>
    public async Task SucceedAsync()
    {
        var output = await _process.StandardOutput.ReadToEndAsync();
        await _process.WaitForExitAsync();
        if (_process.ExitCode == 0) return;

        // MSBuild gives its reasons there.
        foreach (var line in output.Split('\n').TakeLast(RememberedErrors)) Remember(line);
        throw Ended();
    }

    public async Task TerminateAsync()
    {
        using var signal = Process.Start("sh", ["-c", $"kill -TERM {Id}"]);
        await SucceedAsync().WaitAsync(TimeSpan.FromMinutes(2));
    }

    public void Dispose()
    {
        _process.Kill();
        _janitor.Dispose();
        _process.WaitForExit();
        _process.Dispose();
    }

    private void Remember(string? line)
    {
        if (string.IsNullOrWhiteSpace(line)) return;
        Console.Error.WriteLine($"{_name}: {line}");
        _errors.Enqueue(line.Trim());
        if (_errors.Count > RememberedErrors) _errors.TryDequeue(out _);
    }

    private InvalidOperationException Ended()
    {
        _process.WaitForExit();
        return new($"{_name} exited with {_process.ExitCode}. {string.Join(' ', _errors)}");
    }
}
