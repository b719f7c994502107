using SchedulerService.Gateway.Plants;

namespace SchedulerService.Tests.Gateway;

public sealed class BusComparerTests
{
    private static readonly string Text = PlantText.With(
        value: "table: holding, address: 0, type: uint16, invalid: [1, 2]",
        bus: "tcp: plc, serve: { listen: '127.0.0.1:5502', allow: [127.0.0.1] }",
        device: "unit: 1, minInterval: 1s");

    [Theory]
    [InlineData("1s", "1000ms", true)]
    [InlineData("buses:", "# A comment\nbuses:", true)]
    [InlineData("1s", "2s", false)]
    [InlineData("[1, 2]", "[1, 3]", false)]
    [InlineData("address: 0", "address: 1", false)]
    [InlineData("[127.0.0.1]", "[127.0.0.2]", false)]
    [InlineData("5502", "5503", false)]
    [InlineData("plc", "plc:503", false)]
    public void A_bus_has_changed_only_if_its_meaning_has(string before, string after, bool isSame) =>
        Assert.Equal(isSame, new BusComparer().AreSame(PlantText.BusOf(Text), PlantText.BusOf(Text.Replace(before, after))));
}
