using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Cli.Namespaces;

internal static class SearchAttributeCommand
{
    private static readonly Dictionary<string, IndexedValueType> Types =
        Enum.GetValues<IndexedValueType>()[1..].ToDictionary(type => $"{type}", StringComparer.OrdinalIgnoreCase);

    public static string TypeNames => string.Join(", ", Types.Keys);

    public static Command Create() =>
        new("search-attribute", "Manage a namespace's search attributes.") { Add(), List(), Remove() };

    public static IndexedValueType? TypeNamed(string name) =>
        Types.TryGetValue(name.Replace("_", ""), out var type) ? type : null;

    private static Command Add()
    {
        var command = new Command("create", "Register search attributes.");
        var names = command.Needs<string[]>("--name", "Repeatable, with a --type for each.", "name");
        var types = command.Needs<string[]>("--type", $"One of {TypeNames}.", "type");
        return command.Calls(async call =>
        {
            var (named, typed) = (call.Parsed.GetRequiredValue(names), call.Parsed.GetRequiredValue(types));
            if (named.Length != typed.Length) throw RefusalException.Invalid("Give one --type for each --name.");
            var request = new AddSearchAttributesRequest { Namespace = call.Namespace };
            foreach (var (name, type) in named.Zip(typed))
            {
                request.SearchAttributes[name] =
                    TypeNamed(type) ?? throw RefusalException.Invalid($"--type must be one of {TypeNames}, but is '{type}'.");
            }

            await call.Api.CallAsync<AddSearchAttributesRequest, AddSearchAttributesResponse>(request);
            call.Output.Say(new { Names = named }, $"Registered {string.Join(", ", named)}.");
        });
    }

    private static Command List() => new Command("list", "List the search attributes.").Calls(async call => call.Output.Print(
        await call.Api.CallAsync<ListSearchAttributesRequest, ListSearchAttributesResponse>(new() { Namespace = call.Namespace }),
        found => Terminal.Table(
            ["NAME", "TYPE", "ORIGIN"],
            found.CustomAttributes.Select(custom => new[] { custom.Key, $"{custom.Value}", "custom" })
                .Concat(found.SystemAttributes.Select(builtIn => new[] { builtIn.Key, $"{builtIn.Value}", "built in" })))));

    private static Command Remove()
    {
        var command = new Command("remove", "Remove search attributes.");
        var names = command.Needs<string[]>("--name", "Repeatable.", "name");
        var yes = new YesFlag(command);
        return command.Calls(async call =>
        {
            var named = call.Parsed.GetRequiredValue(names);

            // The server passes over a name that it does not know, which would hide a mistyped one.
            var known = await call.Api.CallAsync<ListSearchAttributesRequest, ListSearchAttributesResponse>(
                new() { Namespace = call.Namespace });
            if (named.Except(known.CustomAttributes.Keys).FirstOrDefault() is { } unknown)
            {
                throw RefusalException.NotFound($"Namespace {call.Namespace} has no custom search attribute {unknown}.");
            }

            yes.Confirm(call.Parsed, $"Remove {string.Join(", ", named)} from namespace {call.Namespace}?");
            await call.Api.CallAsync<RemoveSearchAttributesRequest, RemoveSearchAttributesResponse>(
                new() { Namespace = call.Namespace, SearchAttributes = { named } });
            call.Output.Say(new { Names = named }, $"Removed {string.Join(", ", named)}.");
        });
    }
}
