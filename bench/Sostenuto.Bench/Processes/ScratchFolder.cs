namespace Sostenuto.Bench.Processes;

/// <summary>A temporary folder that does not outlive this process.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private readonly Janitor _janitor;

    // The pause lets other janitors stop whatever still writes here.
    public ScratchFolder() => _janitor = new("""sleep 1; rm -rf "$0" """, FullName);

    public string FullName { get; } = Directory.CreateTempSubdirectory("sostenuto-bench-").FullName;

    public string File(string name) => Path.Combine(FullName, name);

    public void Dispose()
    {
        Directory.Delete(FullName, recursive: true);
        _janitor.Dispose();
    }
}
