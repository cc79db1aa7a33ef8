using Sostenuto.Engine.Settings;

namespace Sostenuto.Cli.Flags;

/// <summary>
/// A command that takes its flags as Temporal's command line does, because SDKs and scripts put their own flags after those
/// of a launcher. Of a repeated flag the last holds, and a flag with an empty text counts as not given.
/// </summary>
internal sealed class LenientCommand(string name, string description) : Command(name, description)
{
    /// <summary>Returns the words in the one form that the parser takes. What is wrong stays, for the parser to report.</summary>
    public IEnumerable<string> Normalize(string[] words)
    {
        var kept = new List<(Option? Flag, string[] Words)>();
        for (var next = 0; next < words.Length;)
        {
            var word = words[next++];
            var flag = Options.FirstOrDefault(option => option.IsIn(word));
            if (flag is null || ValueOf(flag, word, words, ref next) is not { } value)
            {
                // The parser would not miss the value of a flag that had one earlier.
                if (flag is not null) kept.RemoveAll(earlier => earlier.Flag == flag);
                kept.Add((null, [word]));
                continue;
            }

            var isRepeatable = flag.Arity.MaximumNumberOfValues > 1;
            if (!isRepeatable) kept.RemoveAll(earlier => earlier.Flag == flag);
            if (value.Length > 0 || isRepeatable || flag.ValueType.IsValueType) kept.Add((flag, [flag.Name, value]));
        }

        return kept.SelectMany(entry => entry.Words);
    }

    /// <summary>Null if the flag needs a value and has none.</summary>
    private static string? ValueOf(Option flag, string word, string[] words, ref int next)
    {
        if (flag.IsNamed(word))
        {
            var following = words.ElementAtOrDefault(next);
            if (flag.IsSwitch() && !bool.TryParse(following, out _)) return bool.TrueString;
            next++;
            return following;
        }

        var value = word.Split('=', 2) is [var name, var rest] && flag.IsNamed(name) ? rest : word[2..];
        return flag.IsSwitch() && ValueForms.Switch.Parse(value) is { } isOn ? $"{isOn}" : value;
    }
}
