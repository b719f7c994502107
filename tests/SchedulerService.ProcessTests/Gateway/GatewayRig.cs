using SchedulerService.Gateway.Simulation;
using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests.Gateway;

/// <summary>A simulated bus with switches, and the real gateway on it.</summary>
internal sealed class GatewayRig : IDisposable
{
    private readonly SimulatedBus _bus;
    private readonly int[] _answers = new int[256];

    public GatewayRig() => _bus = new SimulatedBus((unit, request) =>
    {
        if (unit == AbsentUnit)
        {
            return null;
        }

        Interlocked.Increment(ref _answers[unit]);
        return [0, unit, .. new byte[request.DataBytes - 2]];
    });

    public TempFolder Folder { get; } = new();

    public int AbsentUnit { get; set; }

    public int AnswersOf(int unit) => Volatile.Read(ref _answers[unit]);

    /// <summary>Writes the plant file. Devices are given as the inside of a YAML mapping, without their model.</summary>
    /// <remarks>The time-out is too long for a busy machine to reach. A device that is to be absent needs a short one of its own.</remarks>
    public string WritePlant(string[] devices, string mqtt = "")
    {
        return Folder.Write("plant.yaml", $$"""
            {{mqtt}}
            models: { meter: [{ name: n, table: input, address: 0, type: uint16 }] }
            buses:
              - { name: hall, tcp: "{{_bus.Route}}", timeout: 1min, devices: [{{string.Join(", ", devices.Select(Device))}}] }
            """);

        static string Device(string fields) => $"{{ {fields}, model: meter }}";
    }

    public Child Start(string[] devices, string mqtt = "", params string[] flags)
    {
        var file = WritePlant(devices, mqtt);
        string[] service = flags.Contains("--url") ? [] : ["--urls", "http://127.0.0.1:0", "--data-dir", Folder["data"]];
        return new Child("env", [$"SECRET={Mosquitto.Password}", "dotnet", ServiceProcess.Executable, "poll", file, .. service, .. flags]);
    }

    public Task PolledAgain(int unit, int times = 20)
    {
        var goal = AnswersOf(unit) + times;
        return Until(() => Task.FromResult(AnswersOf(unit) >= goal));
    }

    public void Dispose()
    {
        _bus.Dispose();
        Folder.Dispose();
    }
}
