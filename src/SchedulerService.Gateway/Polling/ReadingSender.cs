using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;

namespace SchedulerService.Gateway.Polling;

/// <summary>Sends what the buses post to the plant's broker or, without one, to the standard output.</summary>
internal sealed class ReadingSender(Plant plant, TextWriter output, ILogger log, TimeProvider? time = null)
{
    private readonly TimeProvider _time = time ?? TimeProvider.System;

    public Outbox Outbox { get; } = new(time);

    public async Task RunAsync(CancellationToken ended)
    {
        var sending = plant.Broker is { } broker ? PublishAsync(broker, ended) : new LinePrinter(Outbox, output).RunAsync(ended);
        var destination = plant.Broker is null ? "the standard output" : "the broker";
        await new DropLog(Outbox, destination, log, _time).WatchAsync(sending);
        await sending;
    }

    private Task PublishAsync(Broker broker, CancellationToken ended)
    {
        var self = GatewayInfo.OfThisProcess(broker.ClientId, plant.File, [.. plant.Buses.Select(bus => bus.Name)]);
        var devices = plant.Buses.SelectMany(bus => bus.Devices.Select(device => Topics.Of(plant.Topic, bus.Name, device.Id)));
        return new MqttPublisher(broker, plant.Topic, self, devices, Outbox, log) { Time = _time }.RunAsync(ended);
    }
}
