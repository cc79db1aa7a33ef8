using Sostenuto.Core.Search;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Engine.Search;

/// <summary>The calls with which an operator registers a namespace's custom search attributes.</summary>
internal sealed class SearchAttributeCalls(NamespaceRegistry namespaces)
{
    /// <summary>Adding one again with the same type changes nothing.</summary>
    public async Task<AddSearchAttributesResponse> AddAsync(AddSearchAttributesRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        if (request.SearchAttributes.Count == 0) throw RefusalException.Invalid("search_attributes is not set.");
        foreach (var (name, type) in request.SearchAttributes)
        {
            SearchSchema.ValidateCustomName(name, space.Limits);
            if (type == IndexedValueType.Unspecified) throw RefusalException.Invalid($"Search attribute {name} has no type.");
            Require.Known(type, $"The type of search attribute {name}");
        }

        await ChangeAsync(space, attributes =>
        {
            foreach (var (name, type) in request.SearchAttributes)
            {
                if (!attributes.TryAdd(name, (int)type) && attributes[name] != (int)type)
                {
                    throw new RefusalException(
                        RefusalCode.AlreadyExists,
                        $"Search attribute {name} already exists, with the type {(IndexedValueType)attributes[name]}.");
                }
            }
        });
        return new();
    }

    /// <summary>
    /// Runs keep the values that they have, but can neither set them nor be found by them. As in Temporal, a name that is not
    /// registered is passed over, so that a script can be run twice.
    /// </summary>
    public async Task<RemoveSearchAttributesResponse> RemoveAsync(RemoveSearchAttributesRequest request)
    {
        var space = namespaces.Require(request.Namespace);
        if (request.SearchAttributes.Count == 0) throw RefusalException.Invalid("search_attributes is not set.");
        if (request.SearchAttributes.FirstOrDefault(SearchSchema.BuiltIn.ContainsKey) is { } builtIn)
        {
            throw RefusalException.Invalid($"Search attribute {builtIn} is reserved by system, and cannot be removed.");
        }

        await ChangeAsync(space, attributes =>
        {
            foreach (var name in request.SearchAttributes) attributes.Remove(name);
        });
        return new();
    }

    public Task<ListSearchAttributesResponse> ListAsync(ListSearchAttributesRequest request) =>
        Task.FromResult(new ListSearchAttributesResponse
        {
            CustomAttributes = { namespaces.Require(request.Namespace).CustomAttributes() },
            SystemAttributes = { SearchSchema.BuiltIn.ToDictionary() },
        });

    /// <summary>The call names no namespace, so only the built-in attributes can be given.</summary>
    public static Task<GetSearchAttributesResponse> GetBuiltInAsync(GetSearchAttributesRequest _) =>
        Task.FromResult(new GetSearchAttributesResponse { Keys = { SearchSchema.BuiltIn.ToDictionary() } });

    private Task<Namespace> ChangeAsync(Namespace space, Action<IDictionary<string, int>> change) =>
        namespaces.WriteAsync(space.Name, record =>
        {
            var changed = (record ?? throw NamespaceRegistry.NotFound(space.Name)).Clone();
            change(changed.SearchAttributes);
            return NamespaceRules.Bounded(changed, record);
        });
}
