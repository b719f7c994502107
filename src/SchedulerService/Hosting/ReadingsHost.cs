using SchedulerService.Access;
using SchedulerService.Api;
using SchedulerService.Gateway.Latest;
using SchedulerService.Metrics;

namespace SchedulerService.Hosting;

/// <summary>The server of a gateway whose scheduler is elsewhere. It has no cells and no store, only the readings and metrics.</summary>
internal static class ReadingsHost
{
    private const string Contents = "This gateway offers /readings, /metrics and /health/live. The dashboard is at its scheduler.\n";

    /// <summary>Runs the gateway, and serves its readings and metrics until the gateway ends.</summary>
    public static async Task RunBesideAsync(
        WebApplicationBuilder builder, PlantState plant, Func<ILoggerFactory, CancellationToken, Task> gateway,
        CancellationToken cancellation)
    {
        var settings = Settings.Read(builder.Configuration);
        var keys = new KeyRing(settings.Access);
        Exposure.Check(builder.Configuration, settings.Access, keys);
        builder.AddLogging();
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);
        builder.Services.AddSingleton(settings.Access).AddSingleton(settings.Limits).AddSingleton(keys).AddSingleton(plant)
            .ConfigureHttpJsonOptions(options => ApiJson.Configure(options.SerializerOptions))
            .AddSystemd()
            .AddHealthChecks();

        await using var app = builder.Build();
        ServiceHost.AddGuards(app, settings);
        app.MapReadings();
        app.MapGatewayMetrics();
        app.MapLiveness();
        app.MapGet("/", () => Contents).Requires(Permission.None);
        app.MapFallback("{**path}", () => TypedResults.Problem(Contents.TrimEnd(), statusCode: StatusCodes.Status404NotFound))
            .Requires(Permission.None);
        await ServiceHost.StartAsync(app, cancellation);

        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation, app.Lifetime.ApplicationStopping);
        try
        {
            await gateway(app.Services.GetRequiredService<ILoggerFactory>(), stopping.Token);
        }
        finally
        {
            await app.StopAsync(CancellationToken.None);
        }
    }
}
