namespace Sostenuto.Cli.Workflows;

internal static class WorkflowCommand
{
    public static Command Create() => new("workflow", "Start, look into and act on workflows.")
    {
        StartCommands.Start(), StartCommands.Execute(), StartCommands.Result(),
        ListCommands.List(), ListCommands.Count(),
        InspectCommands.Describe(), InspectCommands.Show(), InspectCommands.Query(),
        ActCommands.Signal(), ActCommands.Cancel(), ActCommands.Terminate(), ActCommands.Delete(), ResetCommand.Create(),
    };
}
