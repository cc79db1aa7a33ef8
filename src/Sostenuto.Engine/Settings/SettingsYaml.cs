using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace Sostenuto.Engine.Settings;

internal sealed class BadSettingException(long line, string cause) : Exception(cause)
{
    public BadSettingException(YamlNode node, string cause)
        : this(node.Start.Line, cause)
    {
    }

    public long Line => line;
}

/// <summary>YAML as settings use it, with errors that have a line.</summary>
internal static class SettingsYaml
{
    private const int MostDepth = 32;
    private const string QuoteStars = "A pattern that begins with * needs quotes.";

    /// <summary>Returns null if there is nothing but comments.</summary>
    public static YamlNode? Parse(string text)
    {
        RequireWellFormed(text);
        var stream = new YamlStream();
        try
        {
            stream.Load(new StringReader(text));
        }
        catch (YamlException failure)
        {
            throw new BadSettingException(failure.Start.Line, Sentence(failure.Message));
        }

        var roots = stream.Documents.Select(document => document.RootNode).Where(root => !root.IsNull()).ToList();
        foreach (var root in roots) Merge(root, new(ReferenceEqualityComparer.Instance));
        return roots is [_, var second, ..]
            ? throw new BadSettingException(second, "A second YAML document begins here. Remove the '---' before it.")
            : roots.FirstOrDefault();
    }

    public static bool IsNull(this YamlNode node) =>
        node is YamlScalarNode { Style: ScalarStyle.Plain, Value: "" or "~" or "null" };

    public static bool Has(this YamlMappingNode mapping, string field) =>
        mapping.Children.Keys.Any(
            key => key is YamlScalarNode name && field.Equals(name.Value, StringComparison.OrdinalIgnoreCase));

    public static string Text(this YamlNode node, string what)
    {
        if (node is not YamlScalarNode { Value: { } text })
        {
            throw new BadSettingException(node, $"{what} must be a single value, not a list or a map.");
        }

        // Which legacy code page it is cannot be told, and a wrong guess would put a limit on another name.
        return text.Contains('\uFFFD')
            ? throw new BadSettingException(node, $"{what} is neither UTF-8 nor UTF-16. Save the file as UTF-8.")
            : text;
    }

    /// <summary>
    /// The fields of a map, under the spelling that they have in <paramref name="known"/>. Any other field is an error,
    /// unless there is a way to <paramref name="warn"/> of it.
    /// </summary>
    public static Dictionary<string, YamlNode> Fields(this YamlNode node, string what, string[] known, WarnOfSetting? warn = null)
    {
        var allowed = $"{what} must be a map of {string.Join(", ", known[..^1])} or {known[^1]}";
        var fields = new Dictionary<string, YamlNode>();
        foreach (var (key, value) in node as YamlMappingNode ?? throw new BadSettingException(node, $"{allowed}."))
        {
            var given = key.Text("A key").Trim();
            if (Array.Find(known, field => field.Equals(given, StringComparison.OrdinalIgnoreCase)) is { } name)
            {
                if (!fields.TryAdd(name, value)) throw new BadSettingException(key, $"{name} is given twice.");
                continue;
            }

            if (warn is null) throw new BadSettingException(key, $"{allowed}, but has '{Excerpt.Of(given)}'.");
            warn(key, $"{allowed}. Its field '{Excerpt.Of(given)}' has no effect.");
        }

        return fields;
    }

    /// <summary>Replaces each <c>&lt;&lt;: *anchor</c> with the fields of that map which the map around it lacks.</summary>
    private static void Merge(YamlNode node, HashSet<YamlNode> merged)
    {
        // An alias is the same node as its anchor, so each node is visited once.
        if (node is YamlScalarNode || !merged.Add(node)) return;
        var children = (node as YamlMappingNode)?.Children.Values ?? ((YamlSequenceNode)node).Children;
        foreach (var child in children) Merge(child, merged);
        if (node is not YamlMappingNode map || !map.Children.Remove(new YamlScalarNode("<<"), out var sources)) return;
        foreach (var source in (sources as YamlSequenceNode)?.Children ?? [sources])
        {
            var fields = source as YamlMappingNode ?? throw new BadSettingException(source, "<< must be followed by a map.");
            foreach (var (key, value) in fields) map.Children.TryAdd(key, value);
        }
    }

    /// <summary>The loader recurses, so a text that is deep or holds itself would end the process.</summary>
    private static void RequireWellFormed(string text)
    {
        var (parser, line) = (new Parser(new StringReader(text)), 1L);
        var (open, complete) = (new Stack<AnchorName>(), new HashSet<AnchorName>());
        try
        {
            while (parser.MoveNext() && parser.Current is { } part)
            {
                line = part.End.Line;
                var anchor = (part as NodeEvent)?.Anchor ?? AnchorName.Empty;
                if (part.NestingIncrease > 0) open.Push(anchor);
                else complete.Add(part.NestingIncrease < 0 ? open.Pop() : anchor);

                if (open.Count > MostDepth) throw new BadSettingException(line, "This is nested too deeply to be a setting.");
                if (part is AnchorAlias { Value: var alias } && (!complete.Contains(alias) || open.Contains(alias)))
                {
                    throw new BadSettingException(
                        line, $"*{Excerpt.Of(alias.Value)} does not name a value that stands before it. {QuoteStars}");
                }
            }
        }
        catch (YamlException failure)
        {
            var hint = failure.Message.Contains("alias", StringComparison.Ordinal) ? $" {QuoteStars}" : "";
            throw new BadSettingException(LineOf(failure, text), $"This is not valid YAML. {Sentence(failure.Message)}{hint}");
        }
        catch (Exception failure) when (failure is InvalidOperationException or ArgumentException)
        {
            throw new BadSettingException(line, "This is not valid YAML. Look for a bracket or a quote that is not closed.");
        }
    }

    /// <summary>For a line that is indented with a tab, the scanner names the line on which the map around it began.</summary>
    private static long LineOf(YamlException failure, string text) => !failure.Message.Contains(" tab ", StringComparison.Ordinal)
        ? failure.Start.Line
        : Math.Max(failure.Start.Line, 1 + Array.FindIndex(text.Split('\n'), line => line.TrimStart(' ').StartsWith('\t')));

    private static string Sentence(string message) => $"{Excerpt.Of(message).TrimEnd('.')}.";
}
