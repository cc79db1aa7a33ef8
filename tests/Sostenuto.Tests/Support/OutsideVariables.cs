using System.Runtime.CompilerServices;

namespace Sostenuto.Tests.Support;

/// <summary>The processes that tests start must not find a developer's own database, server or collector.</summary>
internal static class OutsideVariables
{
    [ModuleInitializer]
    public static void Forget()
    {
        foreach (string name in Environment.GetEnvironmentVariables().Keys)
        {
            if (name == "SOSTENUTO_DB" || name.Split('_')[0] is "TEMPORAL" or "OTEL")
            {
                Environment.SetEnvironmentVariable(name, null);
            }
        }
    }
}
