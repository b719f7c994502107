using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Gateway.Scanning;

/// <summary>Sums up a scan for a person, and says what to try if it has heard only garbage or nothing.</summary>
internal static class Advice
{
    public static IEnumerable<string> For(ScanResult result)
    {
        if (result.Units.Count == 0)
        {
            var heard = result.Oddity is { } oddity ? $" Something was heard in its place: {oddity.Reason.TrimEnd('.')}." : "";
            return [$"No unit gave a reply at {result.Route}.{heard} What to try:", .. Remedies(result).Select(remedy => $"- {remedy}")];
        }

        var ready = result.Units.Count(PlantWriter.IsReady);
        List<string> lines = [$"Devices found: {result.Units.Count}. SunSpec devices among them, which are ready to poll: {ready}."];
        if (ready < result.Units.Count)
        {
            lines.Add("The others are comments in the file. Each needs a model, which lists the registers from its manual.");
        }

        if (result.IsTooNoisy)
        {
            lines.Add("Much was garbled, so units may be missing. Stop any other master on the line, and check its wiring.");
        }
        else if (result.Garbled.Count > 0)
        {
            lines.Add($"Only garbled replies came for these ids: {PlantWriter.RangesOf(result.Garbled)}. Do two devices have the same?");
        }

        return lines;
    }

    private static string[] Remedies(ScanResult result) => (result.Route, result.Oddity?.Cause) switch
    {
        ({ IsNetwork: false }, null) =>
        [
            $"Set --baud and --parity as the device has them{SettingsOf(result.Route)}. Many have '--baud 9600 --parity none'.",
            "Swap the wires A and B, since makers disagree on which is which, and connect the ground.",
            "Check that the device has power, and that Modbus is turned on in it.",
            FewIds,
        ],
        ({ IsNetwork: false }, _) =>
        [
            $"Garbage mostly means a wrong --baud or --parity{SettingsOf(result.Route)}.",
            "Swap the wires A and B, connect the ground, and check the terminating resistors.",
            "Stop any other master on the line, and check that no two devices have the same id.",
        ],
        ({ IsRtu: true }, _) =>
        [
            "Use --tcp if the converter or the device speaks Modbus TCP.",
            "Set the converter's baud rate and parity as the devices have them, and try with the wires A and B swapped.",
            FewIds,
        ],
        (_, Cause.HungUp) =>
        [
            "Stop other clients, since many devices take only one connection.",
            "Check that Modbus TCP is turned on in the device, and on this port.",
            "Use --rtu-over-tcp if it is a converter that passes serial frames on as they are.",
        ],
        _ =>
        [
            "Use --rtu-over-tcp if it is a converter that passes serial frames on as they are.",
            "Check that Modbus TCP is turned on in the device, or that the converter has the devices' baud rate and parity.",
            "Some devices answer only under the id 0 or 255. Try '--units 0,255'.",
            FewIds,
        ],
    };

    private static string FewIds =>
        $"With --units of at most {Scan.FewUnits} ids, more registers are tried. An inverter may sleep at night.";

    private static string SettingsOf(Route route) => route is SerialRoute serial
        ? FormattableString.Invariant($"; this scan used {serial.Baud} and {serial.Parity.ToString().ToLowerInvariant()}")
        : "";
}
