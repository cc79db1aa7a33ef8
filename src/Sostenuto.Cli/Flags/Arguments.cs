using System.Text.RegularExpressions;
using Sostenuto.Engine.Access;
using Sostenuto.Postgres;

namespace Sostenuto.Cli.Flags;

/// <summary>What is done to a command line before it is parsed, and to the parser's complaint afterwards.</summary>
internal static partial class Arguments
{
    /// <summary>Temporal's command line takes the flags for its server before the verb too.</summary>
    public static string[] WithFlagsLast(Command command, string[] arguments)
    {
        var (verbs, early, next) = (new List<string>(), new List<string>(), 0);
        while (command.Subcommands.Count > 0 && next < arguments.Length)
        {
            var word = arguments[next++];
            if (command.Subcommands.FirstOrDefault(verb => verb.Name == word) is { } named) verbs.Add((command = named).Name);
            else if (!SharedFlag().IsMatch(word)) return arguments;
            else if (word.Contains('=') || word == "--tls" || next == arguments.Length) early.Add(word);
            else early.AddRange(word, arguments[next++]);
        }

        return [.. verbs, .. arguments[next..], .. early];
    }

    /// <summary>On one line, and without a secret that was given in the wrong place.</summary>
    public static string Complaint(ParseResult parsed, string[] arguments)
    {
        var message = parsed.Tokens.Select(token => token.Value).Concat(arguments).Where(PostgresAddress.Recognises)
            .Aggregate(parsed.Errors[0].Message, (text, address) => text.Replace(address, "(a database's address)"));
        message = TypeName().Replace(ApiKey().Replace(message, "(an API key)"), "as a number");
        return $"{Choices().Replace(message, " ").TrimEnd('.')}. See --help.";
    }

    [GeneratedRegex("^(-n|-o|--(address|namespace|api-key|output|tls[a-z-]*))(=|$)")]
    private static partial Regex SharedFlag();

    [GeneratedRegex($"{ApiKeys.Prefix}[0-9a-f]+")]
    private static partial Regex ApiKey();

    [GeneratedRegex(@"as expected type 'System\.[^']*(Int|Single)[^']*'")]
    private static partial Regex TypeName();

    [GeneratedRegex(@"\r?\n\t")]
    private static partial Regex Choices();
}
