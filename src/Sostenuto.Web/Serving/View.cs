using Microsoft.AspNetCore.Components;

namespace Sostenuto.Web.Serving;

/// <summary>A component that reads what it needs, and is then rendered once.</summary>
public abstract class View : ComponentBase
{
    [Inject]
    private protected Visit Visit
    {
        get => field ?? throw new InvalidOperationException("A view is rendered only for a visit.");
        set;
    }

    private protected Links Links => Visit.Links;

    public override async Task SetParametersAsync(ParameterView parameters)
    {
        parameters.SetParameterProperties(this);
        await LoadAsync();
        StateHasChanged();
    }

    private protected virtual Task LoadAsync() => Task.CompletedTask;
}
