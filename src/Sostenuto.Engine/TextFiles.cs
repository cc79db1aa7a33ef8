using System.Text;

namespace Sostenuto.Engine;

/// <summary>Reads the files that people write, in the encodings that their editors and shells save.</summary>
internal static class TextFiles
{
    /// <exception cref="StartupException">It cannot be read, or is in a code page, at which we do not guess.</exception>
    public static string Read(string path)
    {
        try
        {
            if (Directory.Exists(path)) throw new StartupException($"{path} is a folder, and not a file.");
            return Decode(File.ReadAllBytes(path), isStrict: true);
        }
        catch (DecoderFallbackException failure)
        {
            throw new StartupException($"{path} is not text in UTF-8. Save it in that encoding.", failure);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new StartupException($"{path} cannot be read: {failure.Message}", failure);
        }
    }

    /// <summary>A byte-order mark decides. Without one, UTF-16 shows by the zero byte in its first character.</summary>
    public static string Decode(ArraySegment<byte> bytes, bool isStrict)
    {
        var unmarked = bytes switch
        {
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [not 0, 0, ..] => Encoding.Unicode,
            _ => new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: isStrict),
        };
        using var reader = new StreamReader(new MemoryStream([.. bytes]), unmarked, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }
}
