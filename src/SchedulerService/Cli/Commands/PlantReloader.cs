using System.Runtime.InteropServices;
using System.Threading.Channels;
using SchedulerService.Gateway.Plants;

namespace SchedulerService.Cli.Commands;

/// <summary>Reads the plant file again on each SIGHUP. A file with mistakes is reported, and changes nothing.</summary>
internal sealed class PlantReloader : IDisposable
{
    private readonly Channel<Plant> _plants =
        Channel.CreateBounded<Plant>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });

    private readonly Lock _reading = new();
    private readonly PosixSignalRegistration? _signal;
    private readonly Func<Plant> _read;
    private readonly TextWriter _errors;

    /// <summary>
    /// Listens for SIGHUP, except on Windows, where the signal means that the console was closed and must end the process.
    /// </summary>
    public PlantReloader(Func<Plant> read, TextWriter errors)
    {
        _read = read;
        _errors = errors;
        _signal = OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create(PosixSignal.SIGHUP, Reload);
    }

    /// <summary>This event is raised when the file has been read without mistakes, before the gateway gets the new plant.</summary>
    public event Action<Plant>? HasRead;

    public ChannelReader<Plant> Plants => _plants.Reader;

    public void Dispose() => _signal?.Dispose();

    private void Reload(PosixSignalContext signal)
    {
        signal.Cancel = true;
        _ = Task.Run(Reload);
    }

    private void Reload()
    {
        lock (_reading)
        {
            try
            {
                var plant = _read();
                HasRead?.Invoke(plant);
                _plants.Writer.TryWrite(plant);
            }
            catch (Exception exception)
            {
                _errors.WriteLine($"The file was not reloaded, and the gateway goes on as before.{Environment.NewLine}{exception.Message}");
            }
        }
    }
}
