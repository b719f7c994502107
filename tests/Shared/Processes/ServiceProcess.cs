using System.Net;
using System.Net.Sockets;

namespace SchedulerService.Testing;

/// <summary>The real executable, serving on loopback.</summary>
internal sealed class ServiceProcess(Child child, Uri address) : IDisposable
{
    private static int _nextPort = 20_000 + Random.Shared.Next(8000);

    public static string Executable { get; } = Path.Combine(AppContext.BaseDirectory, "aoi-scheduler.dll");

    public Child Child => child;

    public Uri Address => address;

    public HttpClient Http { get; } = new() { BaseAddress = address };

    public static Task<ServiceProcess> Start(params string[] arguments) => StartOn(port: 0, arguments);

    public static Task<ServiceProcess> StartOn(int port, params string[] arguments) =>
        Of(new Child("dotnet", [Executable, "--urls", $"http://127.0.0.1:{port}", .. arguments]));

    public static async Task<ServiceProcess> Of(Child child)
    {
        try
        {
            return new(child, new Uri((await child.Printed(@"Now listening on: (\S+)")).Groups[1].Value));
        }
        catch
        {
            child.Dispose();
            throw;
        }
    }

    /// <summary>A port below those that the system hands out by itself, so that it stays free between two processes.</summary>
    public static int FreePort()
    {
        while (true)
        {
            using var listener = new TcpListener(IPAddress.Loopback, Interlocked.Increment(ref _nextPort));
            try
            {
                listener.Start();
                return ((IPEndPoint)listener.LocalEndpoint).Port;
            }
            catch (SocketException)
            {
                // Taken; try the next.
            }
        }
    }

    public void Dispose()
    {
        Http.Dispose();
        child.Dispose();
    }
}
