namespace Sostenuto.Web.Parts;

/// <summary>Parts of the commands that empty pages suggest.</summary>
internal static class Commands
{
    /// <summary>A name that a shell would act on is left for the reader to fill in.</summary>
    public static string In(string space) => space is "default"
        ? ""
        : $" --namespace {(space.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_') ? space : "NAME")}";
}
