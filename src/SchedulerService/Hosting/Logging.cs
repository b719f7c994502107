using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Settings.Configuration;

namespace SchedulerService.Hosting;

/// <summary>Serilog, to the console unless the <c>Serilog</c> settings name other sinks.</summary>
internal static class Logging
{
    /// <summary>Set by a command whose standard output is for data.</summary>
    public const string ToStandardError = "LogToStandardError";

    public static ILoggerFactory CreateFactory(IConfiguration configuration) =>
        new SerilogLoggerFactory(CreateLogger(configuration), dispose: true);

    public static void AddLogging(this WebApplicationBuilder builder) =>
        builder.Logging.ClearProviders().AddSerilog(CreateLogger(builder.Configuration), dispose: true)

            // While this one is on at any level, every request pays for an activity and a scope.
            .AddFilter<SerilogLoggerProvider>("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None)

            // It would repeat, with a stack trace, a failure to start that is reported in plain words.
            .AddFilter<SerilogLoggerProvider>("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical);

    /// <summary>A gateway warns of a failing store once, and each health check would repeat that as an error.</summary>
    public static void LeaveOutFailedHealthChecks(this WebApplicationBuilder builder) =>
        builder.Logging.AddFilter<SerilogLoggerProvider>("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None);

    private static Serilog.Core.Logger CreateLogger(IConfiguration configuration)
    {
        var logger = new LoggerConfiguration()
            .MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
            .MinimumLevel.Override("Microsoft.Hosting.Lifetime", LogEventLevel.Information)
            .MinimumLevel.Override("Orleans", LogEventLevel.Warning)
            .MinimumLevel.Override("Polly", LogEventLevel.Error)

            // These have a line for every call that a failover catches.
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
