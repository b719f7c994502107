using System.Text.Json;
using Microsoft.AspNetCore.Http.HttpResults;
using SchedulerService.Access;
using SchedulerService.Api.OpenApi;
using SchedulerService.Input;
using SchedulerService.Limits;
using SchedulerService.Requests;
using SchedulerService.Views;

namespace SchedulerService.Api;

internal static class SlotEndpoints
{
    public static void MapSlots(this IEndpointRouteBuilder cell)
    {
        cell.MapGet("/slot", GetAsync).Requires(Permission.ReadSlot)
            .WithSummary("Get the open slot and whom to poll in it")
            .WithDescription("Changes nothing. A gateway calls it once, when it starts.");

        // The services are fetched once, because a handler that takes them as parameters makes a scope for each request.
        var cells = cell.ServiceProvider.GetRequiredService<ICellDirectory>();
        var limits = cell.ServiceProvider.GetRequiredService<LimitOptions>();
        cell.MapPost("/slot", (HttpRequest request) => ReportAsync(request, cells, limits)).Requires(Permission.ReportSlot)
            .WithSummary("Report a slot's outcomes and get the next devices")
            .WithDescription("""
                Closes the slot, and answers once that is stored. With its `slot` number a report is safe to retry: it counts once and
                gets the same answer. A later number skips the slots between. An older one gets 409, with the open `slot` and its `devices`.
                A scheduled device that is left out was not attempted; an unknown one is listed in `ignored`.
                A timed cell moves on by `elapsedMs`, or without it by the longest `durationMs`.
                A pool of workers reports as each poll ends, and names the others in `pending`. It gets a device for each free worker.
                An outcome's `reason` and the report's `fault` are shown to people, and change nothing in the schedule.
                """)
            .WithBody<SlotReport>(
                """{"outcomes": [{"device": "sensor-1", "delivered": true}, {"device": "sensor-2", "delivered": false}]}""")
            .WithPoolExample(
                "One poll has ended, and another is still under way. First give this cell the settings of the pool's example for a cell.",
                """
                {"outcomes": [{"device": "sensor-1", "delivered": true, "durationMs": 85}], "pending": ["sensor-2"], "elapsedMs": 85}
                """)
            .Produces<Schedule>()
            .ProducesProblem(StatusCodes.Status409Conflict);
        cell.MapPost("/heard", HearAsync).Requires(Permission.ReportSlot)
            .WithSummary("Say that devices have reported unasked")
            .WithDescription("Their ages start afresh when the open slot closes. It closes no slot, and teaches nothing about links.")
            .WithBody<HeardBody>("""{"devices": ["sensor-1"]}""");
        cell.MapGet("/min-intervals", GetMinIntervalsAsync).Requires(Permission.ReadSlot)
            .WithSummary("Get the least intervals and the pauses, to keep them while the service is away");
    }

    private static async Task<Ok<Schedule>> GetAsync(HttpRequest request, ICellDirectory cells) =>
        TypedResults.Ok(await cells.Of(request).GetScheduleAsync());

    /// <summary>
    /// Applies a report and writes the answer. The answer is small, so it is sent whole with its length, which costs less than chunks.
    /// </summary>
    private static async Task ReportAsync(HttpRequest request, ICellDirectory cells, LimitOptions limits)
    {
        var body = await RequestBody.ReadAsync(request, limits);
        var report = ReportReader.Read(body.Bytes);
        var schedule = await cells.ListsOf(request).ReportAsync(report);
        if (report.Notes is { } notes)
        {
            schedule = schedule with { Notes = notes };
        }

        var answer = JsonSerializer.SerializeToUtf8Bytes(schedule, ApiJson.Options);
        var response = request.HttpContext.Response;
        response.ContentType = "application/json; charset=utf-8";
        response.ContentLength = answer.Length;
        await response.BodyWriter.WriteAsync(answer);
    }

    private static async Task<Ok<Noted>> HearAsync(HttpRequest request, ICellDirectory cells, LimitOptions limits)
    {
        var body = await RequestBody.ReadAsync(request, limits);
        var devices = ReportReader.ReadHeard(body.Bytes);
        return TypedResults.Ok(await cells.ListsOf(request).HearAsync(devices));
    }

    private static async Task<Ok<MinIntervals>> GetMinIntervalsAsync(HttpRequest request, ICellDirectory cells) =>
        TypedResults.Ok(await cells.ListsOf(request).GetMinIntervalsAsync());
}
