using Sostenuto.Engine;

namespace Sostenuto.Cli.Flags;

/// <summary>Has a verb ask before it does what cannot be undone, unless it is told not to.</summary>
internal sealed class YesFlag(Command command)
{
    private readonly Option<bool> _flag = command.Takes<bool>("--yes -y", "Do not ask first.");

    /// <exception cref="RefusalException">The answer is not yes, or there is nobody to give one.</exception>
    public void Confirm(ParseResult parsed, string question)
    {
        if (parsed.GetValue(_flag)) return;
        Console.Error.Write($"{Printable.Of(question)} [y/N] ");
        var answer = Console.In.ReadLine()?.Trim().ToLowerInvariant();
        if (answer is null || Console.IsInputRedirected) Console.Error.WriteLine();
        if (answer is not ("y" or "yes")) throw RefusalException.Unmet("Nothing was done. To go ahead unasked, add --yes.");
    }
}
