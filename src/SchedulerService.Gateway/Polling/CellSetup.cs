using System.Net;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Reading;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Polling;

/// <summary>
/// Brings a bus's cell in step with the file: at the start, whenever the service turns out not to have it, and whenever the
/// clients of a shared bus change its units.
/// </summary>
internal sealed partial class CellSetup(Bus bus, Func<IReadOnlyList<Device>> listDevices, Scheduler scheduler, ILogger log)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PauseWhileBusy = TimeSpan.FromMilliseconds(50);

    private readonly BackOff _retry = BackOff.ForConnections();
    private readonly Channel<bool> _needed =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    /// <summary>
    /// Sets the cell up for the first time. False if no address of the service takes it; <see cref="KeepAsync"/> then goes on trying.
    /// </summary>
    /// <exception cref="HttpRequestException">The service refuses in a way that only a person can mend.</exception>
    public async Task<bool> StartAsync(CancellationToken cancellation)
    {
        for (var tries = 0; tries < scheduler.Addresses.Count; tries++)
        {
            if (await TryAsync(cancellation) is not { } failure)
            {
                return true;
            }

            if ((int?)failure.StatusCode is >= 300 and < 500 and not (408 or 429))
            {
                throw failure;
            }
        }

        Repeat();
        return false;
    }

    /// <summary>Has <see cref="KeepAsync"/> set the cell up again. It returns at once.</summary>
    public void Repeat() => _needed.Writer.TryWrite(true);

    /// <summary>Sets the cell up each time that <see cref="Repeat"/> asks for it, and tries until that succeeds.</summary>
    public async Task KeepAsync(CancellationToken cancellation)
    {
        await foreach (var _ in _needed.Reader.ReadAllAsync(cancellation))
        {
            await _retry.NextTry.WaitAsync(cancellation);
            var failure = await TryAsync(cancellation);
            if (failure is not null)
            {
                Repeat();
            }

            if (failure is { StatusCode: not null })
            {
                LogNote(log, bus.Name, failure.Message);
            }
        }
    }

    private async Task<HttpRequestException?> TryAsync(CancellationToken cancellation)
    {
        var address = scheduler.SetupAddress;
        var cell = $"{address.AbsoluteUri.TrimEnd('/')}/cells/{Uri.EscapeDataString(bus.Name)}";
        var settings = new { k = 1, slotMs = bus.Slot.TotalMilliseconds, minInterval = (int?)null, maxInterval = (int?)null };
        var devices = listDevices().Select(device => new
        {
            device.Id,
            device.Weight,
            device.Label,
            minInterval = device.MinSlots(bus.Slot),
            maxInterval = device.Rules.MaxSlots(bus.Slot),
        });
        try
        {
            await scheduler.SetUpAsync(PutBothAsync, cancellation);
            _retry.Succeed();
            return null;
        }
        catch (Exception exception) when (exception is HttpRequestException or OperationCanceledException or JsonException)
        {
            cancellation.ThrowIfCancellationRequested();
            _retry.Fail();
            scheduler.PassOver(address);
            return exception as HttpRequestException ?? new HttpRequestException(exception.Message);
        }

        async Task PutBothAsync()
        {
            await PutPatientlyAsync(cell, settings, cancellation);
            await PutPatientlyAsync($"{cell}/devices", devices, cancellation);
        }
    }

    /// <summary>A service that is busy with other lists is not away, so the request is sent again for a while.</summary>
    private async Task PutPatientlyAsync(string address, object body, CancellationToken cancellation)
    {
        var giveUp = Moment.Now + Patience;
        while (true)
        {
            try
            {
                await PutAsync(address, body, cancellation);
                return;
            }
            catch (HttpRequestException busy) when (busy.StatusCode == HttpStatusCode.TooManyRequests && !giveUp.HasPassed)
            {
                await Task.Delay(PauseWhileBusy, cancellation);
            }
        }
    }

    private async Task PutAsync(string address, object body, CancellationToken cancellation)
    {
        using var http = new HttpClient(scheduler.Handler, disposeHandler: false) { Timeout = Patience };
        http.DefaultRequestHeaders.Authorization = scheduler.Key is null ? null : new("Bearer", scheduler.Key);
        using var content = new StringContent(JsonSerializer.Serialize(body, JsonSerializerOptions.Web), Encoding.UTF8, "application/json");
        using var response = await http.PutAsync(address, content, cancellation);
        var text = await response.Content.ReadAsStringAsync(cancellation);
        if (!response.IsSuccessStatusCode)
        {
            var detail = response.Headers.Location is { } target ? $"It redirects to {target}." : text.ReplaceLineEndings(" ");
            throw new HttpRequestException($"{address} answered {(int)response.StatusCode}: {detail}", null, response.StatusCode);
        }

        foreach (var note in JsonSerializer.Deserialize<Answer>(text, JsonSerializerOptions.Web)?.Notes ?? [])
        {
            LogNote(log, bus.Name, note);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Bus}: {Note}")]
    private static partial void LogNote(ILogger log, string bus, string note);

    private sealed record Answer(string[]? Notes);
}
