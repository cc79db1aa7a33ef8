using System.Text.Json;
using System.Text.Json.Serialization;
using Google.Protobuf;
using Sostenuto.Engine;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Cli.Output;

/// <summary>Output for programs. Temporal's messages have protobuf's JSON form, and ours go field by field.</summary>
internal static class Json
{
    // The default encoder escapes all but printable ASCII.
    private static readonly JsonSerializerOptions OneLine = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        MaxDepth = 1_000,
        Converters = { new TemporalMessages(), new RawValues() },
    };

    private static readonly JsonSerializerOptions Indented = new(OneLine) { WriteIndented = true };

    public static string Of<T>(T value, bool indents) => JsonSerializer.Serialize(value, indents ? Indented : OneLine);

    /// <summary>The value that a payload holds if that is JSON, and otherwise the payload itself.</summary>
    public static object ValueOf(Payload payload) =>
        PayloadText.AsJson(payload) is { } json ? new Raw(json.GetRawText()) : payload;

    private sealed record Raw(string Text);

    private abstract class Writer<T> : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException();
    }

    private sealed class TemporalMessages : Writer<IMessage>
    {
        public override bool CanConvert(Type typeToConvert) =>
            typeToConvert.Assembly == typeof(Payload).Assembly && typeToConvert.IsAssignableTo(typeof(IMessage));

        public override void Write(Utf8JsonWriter writer, IMessage value, JsonSerializerOptions options) =>
            JsonElement.Parse(JsonFormatter.Default.Format(value), new() { MaxDepth = options.MaxDepth }).WriteTo(writer);
    }

    /// <summary>A user's JSON goes out as it came, since not all that can be read can be written again.</summary>
    private sealed class RawValues : Writer<Raw>
    {
        // In JSON these three can only be white space, and any other control character only part of a string.
        public override void Write(Utf8JsonWriter writer, Raw value, JsonSerializerOptions options) =>
            writer.WriteRawValue(Printable.Of(value.Text.Replace('\n', ' ').Replace('\r', ' ').Replace('\t', ' ')));
    }
}
