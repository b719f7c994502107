using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Mqtt;
using SchedulerService.Gateway.Plants;

namespace SchedulerService.Gateway.Polling;

/// <summary>Sends what the buses post to the plant's broker or, without one, to the standard output.</summary>
internal sealed class ReadingSender(Plant plant, TextWriter output, ILogger log)
{
    public Outbox Outbox { get; } = new();

    public Task RunAsync(CancellationToken ended) => plant.Broker is { } broker
        ? new MqttPublisher(broker, plant.Topic, Outbox, log).RunAsync(ended)
        : Task.Run(() => PrintAsync(ended), CancellationToken.None);

    private async Task PrintAsync(CancellationToken ended)
    {
        var isLast = false;
        while (!isLast)
        {
            await Outbox.Filled.WaitAsync(ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isLast = ended.IsCancellationRequested;
            foreach (var reading in Outbox.Take().Where(message => !message.IsRetained))
            {
                await output.WriteAsync(reading.Payload + '\n');
            }
        }
    }
}
