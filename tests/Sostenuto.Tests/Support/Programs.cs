namespace Sostenuto.Tests.Support;

/// <summary>The programs that are built beside the tests, in artifacts/bin/PROJECT/CONFIGURATION.</summary>
internal static class Programs
{
    private static readonly DirectoryInfo TestOutput = new(AppContext.BaseDirectory);

    public static string Repository { get; } = TestOutput.Parent.Parent.Parent.Parent.FullName;

    public static string Server { get; } = Built("Sostenuto.Cli", "sostenuto");

    public static string OrdersSample { get; } = Built("Orders", "Orders");

    /// <summary>Runs <c>sostenuto server ...</c> and returns once it serves.</summary>
    public static async Task<ChildProcess> ServeAsync(params string[] arguments)
    {
        var server = new ChildProcess(Server, ["server", .. arguments]);
        try
        {
            await server.LineAsync("It stores in");
            return server;
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }

    /// <summary>Null if it is not on the PATH.</summary>
    public static string Find(string name) => Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? $"{name}.exe" : name))
        .FirstOrDefault(File.Exists);

    public static async Task<string> AddressAsync(this ChildProcess server) =>
        (await server.LineAsync("listens on")).Split(' ')[^1];

    private static string Built(string project, string name) =>
        Path.Combine(
            TestOutput.Parent.Parent.FullName, project, TestOutput.Name, OperatingSystem.IsWindows() ? $"{name}.exe" : name);
}
