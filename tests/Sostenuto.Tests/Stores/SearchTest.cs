namespace Sostenuto.Tests.Stores;

public abstract class SearchTest(bool onPostgres) : StoreTest(onPostgres)
{
    internal SearchedRuns Runs => field ??= new(Store);
}
