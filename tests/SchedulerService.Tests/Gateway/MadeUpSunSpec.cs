using System.Text;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Tests.Gateway.Fakes;

namespace SchedulerService.Tests.Gateway;

/// <summary>The registers of a SunSpec device that does not exist. It refuses any register that it does not have.</summary>
internal sealed class MadeUpSunSpec(int first, IEnumerable<ushort> words)
{
    public static ushort[] End => [0xFFFF, 0];

    /// <summary>Model 103 with 12.34 A, 2300 W, 65,538 Wh, no frequency, and the state MPPT.</summary>
    public static ushort[] Inverter => Model(103, 50, (2, 1234), (6, -2), (14, 230), (15, 1), (16, 0xFFFF), (24, 1), (25, 2), (38, 4));

    /// <summary>Model 203 with -500 W, 7 kWh imported, and nothing exported.</summary>
    public static ushort[] Meter => Model(203, 105, (18, -500), (47, 7), (54, 3));

    public int First => first;

    public ushort[] Words { get; } = [.. words];

    public static MadeUpSunSpec At(int first, params ushort[][] models) =>
        new(first, [0x5375, 0x6E53, .. models.SelectMany(model => model)]);

    /// <summary>Each offset counts from the model's id. All other registers are 0.</summary>
    public static ushort[] Model(int id, int length, params (int Offset, int Word)[] registers)
    {
        ushort[] model = [(ushort)id, (ushort)length, .. new ushort[length]];
        Array.ForEach(registers, register => model[register.Offset] = (ushort)register.Word);
        return model;
    }

    public static ushort[] Common(string maker = "Acme", string version = "1.0", string serialNumber = "S1") =>
        Model(1, 65, [.. Text(2, maker), .. Text(18, " Sun 5 "), .. Text(42, version), .. Text(50, serialNumber)]);

    /// <summary>Model 160, in which input N has N × 100 W.</summary>
    public static ushort[] Mppt(int inputs) =>
        Model(160, 8 + (20 * inputs), [(4, 2), (8, inputs), .. Enumerable.Range(1, inputs).Select(input => (1 + (20 * input), input))]);

    /// <summary>The reply's PDU.</summary>
    public byte[] Answer(ReadRequest request)
    {
        if (request.Table != DataTable.Holding || request.Address < first || request.End > first + Words.Length)
        {
            return [(byte)(request.Function | 0x80), 2];
        }

        var asked = Words.Skip(request.Address - first).Take(request.Count);
        return [request.Function, (byte)request.DataBytes, .. asked.SelectMany(word => (byte[])[(byte)(word >> 8), (byte)word])];
    }

    public void Answer(ScriptedLine line, Asked asked) => line.Send(0.01, asked.Framed(Answer(asked.Request)));

    private static IEnumerable<(int, int)> Text(int offset, string text) =>
        Encoding.UTF8.GetBytes(text + '\0').Chunk(2).Select((pair, place) => (offset + place, (pair[0] << 8) + pair.ElementAtOrDefault(1)));
}
