using System.Diagnostics;

namespace Sostenuto.Bench.Processes;

/// <summary>A shell that cleans up if this process ends first. Its input closes however that happens, SIGKILL included.</summary>
internal sealed class Janitor(string script, string argument) : IDisposable
{
    private readonly Process _shell = Process.Start(
        new ProcessStartInfo("sh", ["-c", $"trap '' INT TERM HUP; read -r _; exec 2> /dev/null; {script}", argument])
        {
            RedirectStandardInput = true,
        })!;

    /// <summary>Ends the shell with its script not run.</summary>
    public void Dispose()
    {
        _shell.Kill();
        _shell.WaitForExit();
        _shell.Dispose();
    }
}
