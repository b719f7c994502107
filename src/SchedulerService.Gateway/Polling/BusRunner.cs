using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Serving;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Polling;

/// <summary>All the parts of one bus, from when the file names it until the gateway stops or the file changes it.</summary>
internal sealed class BusRunner : IAsyncDisposable
{
    private readonly CancellationTokenSource _stopping = new();
    private readonly ModbusServer? _server;
    private readonly BusLoop _loop;

    /// <exception cref="IOException">The bus is to be shared at an address that cannot be listened on.</exception>
    public BusRunner(Bus bus, string topic, Scheduler scheduler, Outbox outbox, ILogger log)
    {
        var master = new BusMaster(bus, Clock.Real);
        SharedBus? shared = null;
        if (bus.Serve is { } serve)
        {
            shared = new SharedBus(bus, serve, master, Clock.Real, log);
            try
            {
                _server = new ModbusServer(bus.Name, serve, shared, log);
            }
            catch (IOException)
            {
                master.Dispose();
                throw;
            }
        }

        State = new BusState(bus, master);
        Setup = new CellSetup(bus, () => [.. bus.Devices, .. shared?.LearnedDevices ?? []], scheduler, log);
        shared?.Demand.UnitsChanged += Setup.Repeat;
        _loop = new BusLoop(bus, new BusPoller(topic, State, shared, outbox, log), Setup, scheduler, log);
    }

    public BusState State { get; }

    public CellSetup Setup { get; }

    /// <summary>
    /// The bus's work. Once started, it ends only when the bus is stopped, or on a fault that the gateway cannot recover from.
    /// </summary>
    public Task Running { get; private set; } = Task.CompletedTask;

    public void Start() => Running = Task.Run(RunAsync);

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        _server?.Dispose();
        await Running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Run(State.Master.Dispose);
        _stopping.Dispose();
    }

    private async Task RunAsync()
    {
        var stopping = _stopping.Token;
        Task[] parts = [_loop.RunAsync(stopping), Setup.KeepAsync(stopping), _server?.RunAsync(stopping) ?? Task.Delay(-1, stopping)];
        var first = await Task.WhenAny(parts);
        var isFault = !stopping.IsCancellationRequested;
        await _stopping.CancelAsync();
        await Task.WhenAll(parts).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (isFault)
        {
            await first;
        }
    }
}
