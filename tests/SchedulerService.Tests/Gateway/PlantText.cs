using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Values;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Tests.Gateway;

/// <summary>Small plant files that differ in one place. The value is on line 2, the bus on line 4, and the device on line 5.</summary>
internal static class PlantText
{
    public static string With(
        string value = "table: holding, address: 0, type: uint16", string bus = "tcp: plc", string device = "unit: 1") => $$"""
        models:
          m: [{ name: v, {{value}} }]
        buses:
          - { name: b, {{bus}},
              devices: [{ id: d, model: m, {{device}} }] }

        """;

    public static Plant Read(string text) => PlantReader.Read(text, folder: ".");

    public static Bus BusOf(string text) => Assert.Single(Read(text).Buses);

    public static Point PointOf(string value) => BusOf(With(value)).Devices[0].Points[0];

    public static string MistakesOf(string text) => Assert.Throws<MistakesException>(() => Read(text)).Message;

    public static string WarningsOf(string text) => string.Join('\n', Read(text).Warnings.Select(each => $"line {each.Line}: {each.Text}"));
}
