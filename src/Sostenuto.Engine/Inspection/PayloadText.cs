using System.Text.Encodings.Web;
using System.Text.Json;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Failure.V1;

namespace Sostenuto.Engine.Inspection;

/// <summary>Payloads and failures as text, and back. The text is a user's: whoever shows it must escape it.</summary>
internal static class PayloadText
{
    private const string EncodingKey = "encoding";
    private const string Json = "json/plain";
    private const int MostCauses = 10;

    private static readonly JsonSerializerOptions OneLine = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private static readonly JsonSerializerOptions Indented = new(OneLine) { WriteIndented = true, NewLine = "\n" };

    /// <exception cref="RefusalException">The text is not JSON.</exception>
    public static Payload FromJson(string json, string field)
    {
        try
        {
            JsonDocument.Parse(json, new() { MaxDepth = 1_000 }).Dispose();
        }
        catch (JsonException malformed)
        {
            var cause = json.Trim() is [var first, ..] && char.IsLetter(first)
                ? "A string needs its double quotes."
                : $"{Excerpt.Cut(malformed.Message.Split(". ")[0], 200)}.";
            throw RefusalException.Invalid(
                $"{field} is not JSON, from line {malformed.LineNumber + 1}, byte {malformed.BytePositionInLine + 1}. {cause}");
        }

        var encoding = ByteString.CopyFromUtf8(Json);
        return new() { Data = ByteString.CopyFromUtf8(json.Trim()), Metadata = { [EncodingKey] = encoding } };
    }

    /// <summary>Null unless it holds JSON.</summary>
    public static JsonElement? AsJson(Payload payload)
    {
        try
        {
            return EncodingOf(payload) switch
            {
                Json or "json/protobuf" => JsonElement.Parse(payload.Data.Span),
                "binary/null" => JsonElement.Parse("null"),
                _ => null,
            };
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Beyond <paramref name="mostBytes"/>, it is cut short and says so.</summary>
    public static string Of(Payload payload, int mostBytes, bool indents = false)
    {
        var (encoding, size) = (EncodingOf(payload), Words.Bytes(payload.Data.Length));
        if (encoding == "binary/null") return "null";
        if (encoding is not (Json or "json/protobuf"))
        {
            return $"({size} of {Excerpt.Cut(encoding is "" ? "no encoding" : encoding, 50)})";
        }

        if (payload.Data.Length > mostBytes)
        {
            return $"{System.Text.Encoding.UTF8.GetString(payload.Data.Span[..mostBytes]).TrimEnd('\ufffd')}… ({size} in all)";
        }

        return Reformat(payload, indents ? Indented : OneLine) ?? payload.Data.ToStringUtf8();
    }

    /// <summary>On one line.</summary>
    public static string Of(Payloads? payloads, int mostBytes) =>
        string.Join(", ", payloads?.Payloads_.Take(20).Select(payload => Of(payload, mostBytes)) ?? []);

    /// <summary>The failure and what caused it, outermost first.</summary>
    public static IEnumerable<Failure> Chain(Failure? failure)
    {
        for (var depth = 0; failure is not null && depth < MostCauses; depth++, failure = failure.Cause) yield return failure;
    }

    /// <summary>Its type and message, without its causes.</summary>
    public static string Headline(Failure failure) =>
        string.Join(": ", new[] { failure.ApplicationFailureInfo?.Type, failure.Message }.Where(part => part is [_, ..]));

    /// <summary>On one line, with its causes.</summary>
    public static string Of(Failure? failure) => Excerpt.Cut(string.Join(": ", Chain(failure).Select(Headline)), 500);

    private static string EncodingOf(Payload payload) => payload.Metadata.GetValueOrDefault(EncodingKey)?.ToStringUtf8() ?? "";

    /// <summary>Some SDKs escape every letter beyond ASCII, which nobody can read.</summary>
    private static string? Reformat(Payload payload, JsonSerializerOptions form)
    {
        try
        {
            return AsJson(payload) is { } json ? JsonSerializer.Serialize(json, form) : null;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            // Half of a surrogate pair can be read, but not written.
            return null;
        }
    }
}
