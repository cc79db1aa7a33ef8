using Xunit.Sdk;
using Xunit.v3;

namespace Sostenuto.Tests.Support;

/// <summary>
/// Makes each case of a <see cref="ServerTest"/> into one for each deployment, named so and with a trait. The case on the
/// cheapest deployment keeps the test's tier. Its repeats on the other deployments are in the slow tier.
/// </summary>
public sealed class DeploymentDiscoverer : IXunitTestCaseDiscoverer
{
    public async ValueTask<IReadOnlyCollection<IXunitTestCase>> Discover(
        ITestFrameworkDiscoveryOptions discoveryOptions, IXunitTestMethod testMethod, IFactAttribute factAttribute)
    {
        var isDeployed = testMethod.TestClass.Class.IsAssignableTo(typeof(ServerTest));

        // Only a row that is a case of its own gets the deployment into its name.
        if (isDeployed) discoveryOptions.SetValue(TestOptionsNames.Discovery.PreEnumerateTheories, (bool?)true);
        var (cases, wanted) = factAttribute is ServerTheoryAttribute theory
            ? (await new TheoryDiscoverer().Discover(discoveryOptions, testMethod, theory), theory.On)
            : (await new FactDiscoverer().Discover(discoveryOptions, testMethod, factAttribute),
                ((ServerFactAttribute)factAttribute).On);
        if (!isDeployed) return cases;

        wanted = UsuallyOnAttribute.Choose(testMethod.TestClass.Class, wanted);
        var deployments = Enum.GetValues<Deployments>().Where(deployment => wanted.HasFlag(deployment)).ToList();
        return [.. cases.SelectMany(test => test is ExecutionErrorTestCase ? [test] : Copies(test))];

        IEnumerable<IXunitTestCase> Copies(IXunitTestCase test) =>
            deployments.Select(on => Copy(test, on, isRepeat: on != deployments[0]));
    }

    private static XunitTestCase Copy(IXunitTestCase test, Deployments on, bool isRepeat)
    {
        var (name, id) = ($"{test.TestCaseDisplayName} on {on}", $"{test.UniqueID}-{on}");
        var traits = test.Traits.ToDictionary(trait => trait.Key, trait => trait.Value.ToHashSet());
        traits[Deployment.Trait] = [on.ToString()];
        if (isRepeat) traits[SlowTierAttribute.Trait] = [SlowTierAttribute.Slow];
        return test is XunitDelayEnumeratedTheoryTestCase
            ? new XunitDelayEnumeratedTheoryTestCase(
                test.TestMethod, name, id, test.Explicit, skipTestWithoutData: false, traits: traits, timeout: test.Timeout)
            : new XunitTestCase(
                test.TestMethod,
                name,
                id,
                test.Explicit,
                skipReason: test.SkipReason,
                traits: traits,
                testMethodArguments: ((XunitTestCase)test).TestMethodArguments,
                sourceFilePath: test.SourceFilePath,
                sourceLineNumber: test.SourceLineNumber,
                timeout: test.Timeout);
    }
}
