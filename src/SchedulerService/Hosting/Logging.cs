using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Settings.Configuration;

namespace SchedulerService.Hosting;

/// <summary>Sets up Serilog. It writes to the console unless the <c>Serilog</c> settings name other sinks.</summary>
internal static class Logging
{
    /// <summary>The setting that sends the log to standard error. A command sets it if its standard output carries data.</summary>
    public const string ToStandardError = "LogToStandardError";

    public static ILoggerFactory CreateFactory(IConfiguration configuration) =>
        new SerilogLoggerFactory(CreateLogger(configuration), dispose: true);

    public static void AddLogging(this WebApplicationBuilder builder) =>
        builder.Logging.ClearProviders().AddSerilog(CreateLogger(builder.Configuration), dispose: true)

            // While this category is enabled at any level, ASP.NET Core creates an activity and a scope for every request.
            .AddFilter<SerilogLoggerProvider>("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None)

            // The command line reports a failure to start in plain words. This category would repeat it with a stack trace.
            .AddFilter<SerilogLoggerProvider>("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical);

    /// <summary>
    /// Silences the log of the health checks. A gateway warns once of a failing store, and every check would repeat that as an error.
    /// </summary>
    public static void LeaveOutFailedHealthChecks(this WebApplicationBuilder builder) =>
        builder.Logging.AddFilter<SerilogLoggerProvider>("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None);

    private static Serilog.Core.Logger CreateLogger(IConfiguration configuration)
    {
        var logger = new LoggerConfiguration()
            .MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
            .MinimumLevel.Override("Microsoft.Hosting.Lifetime", LogEventLevel.Information)
            .MinimumLevel.Override("Orleans", LogEventLevel.Warning)
            .MinimumLevel.Override("Polly", LogEventLevel.Error)

            // These categories would log a line for every call that a failover interrupts.
            .MinimumLevel.Override("Orleans.Messaging", LogEventLevel.Fatal)
            .MinimumLevel.Override("Orleans.Runtime.CallbackData", LogEventLevel.Error)
            .ReadFrom.Configuration(configuration, new ConfigurationReaderOptions(
                typeof(ConsoleLoggerConfigurationExtensions).Assembly, typeof(FileLoggerConfigurationExtensions).Assembly));
        if (!configuration.GetSection("Serilog:WriteTo").Exists())
        {
            logger.WriteTo.Console(
                outputTemplate: "{Timestamp:yyyy-MM-dd HH:mm:ss.fff} {Level:u3} {Message:lj}{NewLine}{Exception}",
                formatProvider: System.Globalization.CultureInfo.InvariantCulture,
                standardErrorFromLevel: configuration.GetValue<bool>(ToStandardError) ? LogEventLevel.Verbose : null);
        }

        return logger.CreateLogger();
    }
}
