using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using SchedulerService.Api.OpenApi;
using SchedulerService.Testing;

namespace SchedulerService.Benchmarks.Http;

/// <summary>The baseline of the load test: a bare minimal API that reads a report and writes it back.</summary>
internal static class EchoServer
{
    public static Task<ServiceProcess> Start() => ServiceProcess.Of(new Child("dotnet", typeof(EchoServer).Assembly.Location, "echo"));

    public static async Task Run()
    {
        var builder = WebApplication.CreateBuilder(["--urls=http://127.0.0.1:0", "--hostBuilder:reloadConfigOnChange=false"]);
        builder.Logging.ClearProviders();
        var app = builder.Build();
        app.MapPost("/cells/{cell}/slot", (SlotReport report) => report);
        await app.StartAsync();
        Console.WriteLine($"Now listening on: {app.Urls.First()}");
        await app.WaitForShutdownAsync();
    }
}
