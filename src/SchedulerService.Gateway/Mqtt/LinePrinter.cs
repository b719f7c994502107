namespace SchedulerService.Gateway.Mqtt;

/// <summary>Prints an outbox's readings, one on each line, for a plant without a broker.</summary>
internal sealed class LinePrinter(Outbox outbox, TextWriter output)
{
    private static readonly TimeSpan PatienceAtTheEnd = TimeSpan.FromSeconds(2);

    private volatile Message? _beingPrinted;

    public async Task RunAsync(CancellationToken ended)
    {
        // Writing to the console blocks its thread for as long as the reader of a full pipe does not read.
        var printing = Task.Run(() => PrintAsync(ended), CancellationToken.None);
        await printing.WaitAsync(ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await printing.WaitAsync(PatienceAtTheEnd, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        outbox.Abandon(_beingPrinted is { } unprinted ? [unprinted] : []);
        if (printing.IsCompleted)
        {
            await printing;
        }
    }

    private async Task PrintAsync(CancellationToken ended)
    {
        var isLast = false;
        while (!isLast)
        {
            await outbox.Filled.WaitAsync(ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isLast = ended.IsCancellationRequested;
            while (outbox.Take(1) is [var message])
            {
                if (message.IsReading)
                {
                    _beingPrinted = message;
                    await output.WriteAsync(message.Payload + '\n');
                    _beingPrinted = null;
                }
            }
        }
    }
}
