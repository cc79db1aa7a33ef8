using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orders;
using Temporalio.Client;
using Temporalio.Exceptions;
using Temporalio.Extensions.Hosting;

var builder = Host.CreateApplicationBuilder(args);
builder.Logging.SetMinimumLevel(LogLevel.Error);

// The server and the worker both run in this process. Everything that they know is in the one file.
builder.Services.AddSostenuto(options => options.Database = builder.Configuration["db"] ?? "orders.db");
builder.Services.AddHostedTemporalWorker("orders").AddWorkflow<OrderWorkflow>().AddSingletonActivities<OrderActivities>();

using var host = builder.Build();
await host.StartAsync();
var client = host.Services.GetRequiredService<ITemporalClient>();
var stopping = host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;

var order = new Order("order-1001", "a metronome", Price: 42.50m);
try
{
    await client.StartWorkflowAsync((OrderWorkflow workflow) => workflow.RunAsync(order), new(order.Id, "orders"));
    Console.WriteLine($"Placed {order.Id}. Kill this program at any point and run it again: the order will go on.");
}
catch (WorkflowAlreadyStartedException)
{
    Console.WriteLine($"Resuming {order.Id} where it was.");
}

try
{
    var outcome = await client.GetWorkflowHandle(order.Id)
        .GetResultAsync<string>(rpcOptions: new() { CancellationToken = stopping });
    Console.WriteLine($"Done: {outcome}");
}
catch (Exception) when (stopping.IsCancellationRequested)
{
    Console.WriteLine("Stopped midway. Run it again to resume.");
}

await host.StopAsync();
