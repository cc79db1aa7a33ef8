using System.Text.Encodings.Web;
using System.Text.Json;
using Sostenuto.Core.RetryStandards;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace Sostenuto.Engine.Settings;

/// <summary>How patterns for activity types are written: as a list, as a single one, or as nothing.</summary>
internal static class PatternList
{
    private static readonly JsonSerializerOptions Quoting = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static TypePatterns Read(YamlNode node, string setting)
    {
        if (node.IsNull()) return TypePatterns.None;
        var items = node is YamlSequenceNode list ? list.Children : [node];
        return new([.. items.Select(item => ReadPattern(item, setting))]);
    }

    public static string Print(TypePatterns patterns) =>
        $"[{string.Join(", ", patterns.Patterns.Select(pattern => JsonSerializer.Serialize(pattern, Quoting)))}]";

    private static string ReadPattern(YamlNode node, string setting)
    {
        var pattern = node.Text($"A pattern of {setting}").Trim();
        if (pattern.Length == 0 || node.IsNull()) throw new BadSettingException(node, $"{setting} has an empty pattern.");

        // Taken as one pattern, a list without its brackets would match nothing, and nobody would be told.
        return node is YamlScalarNode { Style: not (ScalarStyle.SingleQuoted or ScalarStyle.DoubleQuoted) }
            && pattern.Any(character => character is ',' or ';' || char.IsWhiteSpace(character))
            ? throw new BadSettingException(
                node, $"{setting} has '{Excerpt.Of(pattern)}'. Write several patterns as [A, B], or put one in quotes.")
            : pattern;
    }
}
