namespace Sostenuto.Engine.Settings;

/// <summary>The settings file at one moment: what it held, or why it could not be read. Equal if nothing has changed.</summary>
internal sealed record SettingsFile(string Path, string Text, string? Fault)
{
    private const int MostBytes = 4 * 1024 * 1024;

    public static SettingsFile Read(string path)
    {
        try
        {
            if (Directory.Exists(path)) return new(path, "", "It is a folder.");
            // An editor may hold the file open, or replace it.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
            if (!file.CanSeek) return new(path, "", "It is not a regular file.");
            if (file.Length > MostBytes) return new(path, "", $"It is larger than {MostBytes} bytes.");
            var bytes = new byte[file.Length];
            var length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            return new(path, TextFiles.Decode(new(bytes, 0, length), isStrict: false), Fault: null);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var isMissing = failure is FileNotFoundException or DirectoryNotFoundException;
            return new(path, "", isMissing ? "It does not exist." : failure.Message);
        }
    }

    /// <exception cref="StartupException">The file is broken. The message has the line and the cause.</exception>
    public GivenSettings Parse()
    {
        if (string.IsNullOrWhiteSpace(Path)) throw new StartupException("The name of the settings file is empty.");
        if (Fault is not null) throw new StartupException($"The settings file {Path} cannot be read: {Fault}");
        try
        {
            var given = SettingsReader.ReadFile(Text);
            return given with { Warnings = given.Warnings.ConvertAll(warning => $"{Path}, {warning}") };
        }
        catch (BadSettingException bad)
        {
            throw new StartupException($"{Path}, line {bad.Line}: {bad.Message}", bad);
        }
    }
}
