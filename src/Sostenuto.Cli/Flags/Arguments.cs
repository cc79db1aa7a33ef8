using System.Text.RegularExpressions;
using Sostenuto.Engine.Access;
using Sostenuto.Postgres;

namespace Sostenuto.Cli.Flags;

/// <summary>What is done to a command line before it is parsed, and to the parser's complaint afterwards.</summary>
internal static partial class Arguments
{
    /// <summary>Temporal's command line takes flags before the verbs and between them too.</summary>
    public static string[] ForParser(Command command, string[] arguments)
    {
        var (verbs, early, next) = (new List<string>(), new List<string>(), 0);
        while (command.Subcommands.Count > 0 && next < arguments.Length)
        {
            var word = arguments[next++];
            if (command.Subcommands.FirstOrDefault(verb => verb.Name == word) is { } named)
            {
                verbs.Add((command = named).Name);
                continue;
            }

            if (FlagsBelow(command).FirstOrDefault(flag => flag.IsIn(word)) is not { } flag) return arguments;
            early.Add(word);
            if (flag.IsNamed(word) && !flag.IsSwitch() && next < arguments.Length) early.Add(arguments[next++]);
        }

        return command is LenientCommand lenient
            ? [.. verbs, .. lenient.Normalize([.. early, .. arguments[next..]])]
            : [.. verbs, .. arguments[next..], .. early];
    }

    public static bool IsNamed(this Option flag, string word) => flag.Name == word || flag.Aliases.Contains(word);

    /// <summary>Whether the word is the flag's name, alone or with a value, as in <c>--port=80</c> and <c>-p80</c>.</summary>
    public static bool IsIn(this Option flag, string word) =>
        flag.IsNamed(word.Split('=')[0]) || (word is ['-', not '-', ..] && flag.IsNamed(word[..2]));

    public static bool IsSwitch(this Option flag) => flag.ValueType == typeof(bool);

    /// <summary>On one line, and without a secret that was given in the wrong place.</summary>
    public static string Complaint(ParseResult parsed, string[] arguments)
    {
        var message = parsed.Tokens.Select(token => token.Value).Concat(arguments).Where(PostgresAddress.Recognises)
            .Aggregate(parsed.Errors[0].Message, (text, address) => text.Replace(address, "(a database's address)"));
        message = TypeName().Replace(ApiKey().Replace(message, "(an API key)"), "as a number");
        return $"{Choices().Replace(message, " ").TrimEnd('.')}. See --help.";
    }

    private static IEnumerable<Option> FlagsBelow(Command command) =>
        command.Subcommands.SelectMany(verb => verb.Options.Concat(FlagsBelow(verb)));

    [GeneratedRegex($"{ApiKeys.Prefix}[0-9a-f]+")]
    private static partial Regex ApiKey();

    [GeneratedRegex(@"as expected type 'System\.[^']*(Int|Single)[^']*'")]
    private static partial Regex TypeName();

    [GeneratedRegex(@"\r?\n\t")]
    private static partial Regex Choices();
}
