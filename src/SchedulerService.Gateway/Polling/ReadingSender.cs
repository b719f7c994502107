using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Latest;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;

namespace SchedulerService.Gateway.Polling;

/// <summary>Sends what the buses post to the plant's broker or, without one, to the standard output.</summary>
internal sealed class ReadingSender(Plant plant, TextWriter output, ILogger log, TimeProvider? time = null)
{
    private readonly TimeProvider _time = time ?? TimeProvider.System;
    private volatile Plant _plant = plant;
    private volatile TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Outbox Outbox { get; } = new(time);

    /// <summary>The running buses.</summary>
    public PlantState State { get; init; } = new();

    /// <summary>Goes on with a plant whose file has been read again.</summary>
    public void Follow(Plant next)
    {
        _plant = next;
        _changed.TrySetResult();
    }

    public async Task RunAsync(CancellationToken ended)
    {
        do
        {
            _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
            using var ending = CancellationTokenSource.CreateLinkedTokenSource(ended);
            var sending = SendAsync(_plant, ending.Token);
            await Task.WhenAny(sending, _changed.Task);
            await ending.CancelAsync();
            await sending;
        }
        while (_changed.Task.IsCompleted && !ended.IsCancellationRequested);
    }

    private async Task SendAsync(Plant plant, CancellationToken ended)
    {
        var sending = plant.Broker is { } broker ? PublishAsync(plant, broker, ended) : new LinePrinter(Outbox, output).RunAsync(ended);
        var destination = plant.Broker is null ? "the standard output" : "the broker";
        await new DropLog(Outbox, destination, log, _time).WatchAsync(sending);
        await sending;
    }

    private Task PublishAsync(Plant plant, Broker broker, CancellationToken ended)
    {
        var self = GatewayInfo.OfThisProcess(broker.ClientId, plant.File, [.. plant.Buses.Select(bus => bus.Name)]);
        var devices = plant.Buses.SelectMany(bus => bus.Devices.Select(device => Topics.Of(plant.Topic, bus.Name, device.Id)));
        return new MqttPublisher(broker, plant.Topic, self, devices, Outbox, log) { Time = _time }.RunAsync(ended);
    }
}
