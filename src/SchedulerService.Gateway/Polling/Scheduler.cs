using System.Diagnostics.CodeAnalysis;

namespace SchedulerService.Gateway.Polling;

/// <summary>Where the service is, and how to talk to it. This is not a record, because a record's text would show the key.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for holds nothing to release.")]
internal sealed class Scheduler(IReadOnlyList<Uri> addresses, string? key, HttpMessageHandler handler)
{
    /// <summary>
    /// How many cells are set up at a time. A service lets only a few dozen lists of devices wait, and other gateways may be starting
    /// too.
    /// </summary>
    public const int SetupsAtOnce = 16;

    private readonly SemaphoreSlim _setups = new(SetupsAtOnce);
    private int _current;

    public IReadOnlyList<Uri> Addresses => addresses;

    public string? Key => key;

    public HttpMessageHandler Handler => handler;

    /// <summary>Where cells are set up. All buses share it, so that they do not each wait for a node that is away.</summary>
    public Uri SetupAddress => addresses[Volatile.Read(ref _current)];

    /// <summary>Moves on to the next address, unless another bus has done so already.</summary>
    public void PassOver(Uri failed)
    {
        var current = Volatile.Read(ref _current);
        if (ReferenceEquals(addresses[current], failed))
        {
            Interlocked.CompareExchange(ref _current, (current + 1) % addresses.Count, current);
        }
    }

    /// <summary>Runs the setup of a cell once only a few others are under way.</summary>
    public async Task SetUpAsync(Func<Task> setup, CancellationToken cancellation)
    {
        await _setups.WaitAsync(cancellation);
        try
        {
            await setup();
        }
        finally
        {
            _setups.Release();
        }
    }
}
