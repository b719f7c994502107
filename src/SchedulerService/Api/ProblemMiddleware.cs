using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Mvc;
using SchedulerService.Cells;
using SchedulerService.Storage;

namespace SchedulerService.Api;

/// <summary>Answers every failure with RFC 9457 problem details.</summary>
internal sealed partial class ProblemMiddleware(RequestDelegate next, ILogger<ProblemMiddleware> log)
{
    public async Task InvokeAsync(HttpContext context)
    {
        Refusal? refusal;
        try
        {
            await next(context);
            refusal = context.Response is { HasStarted: false, StatusCode: >= 400 and var status } ? new(status, Explain(status)) : null;
        }
        catch (Exception exception) when (exception is ConnectionResetException
            || (exception is OperationCanceledException or IOException && context.RequestAborted.IsCancellationRequested))
        {
            return;
        }
        catch (Exception exception) when (!context.Response.HasStarted)
        {
            refusal = RefusalFor(exception);
        }

        if (refusal is not null)
        {
            await WriteAsync(context, refusal);
        }
    }

    private static string Explain(int status) => status switch
    {
        StatusCodes.Status404NotFound => "There is no such route. /swagger lists them all.",
        StatusCodes.Status405MethodNotAllowed => "The route does not take this method. The Allow header lists those it does.",
        _ => "The request cannot be served.",
    };

    private static Task WriteAsync(HttpContext context, Refusal refusal)
    {
        var problem = refusal.Errors is null ? new ProblemDetails() : new HttpValidationProblemDetails(refusal.Errors);
        (problem.Status, problem.Detail) = (refusal.Status, refusal.Detail);
        if (refusal.OpenSlot is { } open)
        {
            (problem.Extensions["slot"], problem.Extensions["devices"]) = (open.Slot, open.Devices);
        }

        if (refusal.Status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
        {
            context.Response.Headers.RetryAfter = "1";
        }

        return TypedResults.Problem(problem).ExecuteAsync(context);
    }

    private Refusal RefusalFor(Exception exception)
    {
        switch (exception)
        {
            case RefusalException refused:
                return refused.Refusal;
            case BadHttpRequestException bad:
                return new(bad.StatusCode, bad.Message);
            case OperationCanceledException:
                return Refusal.Unavailable("The service is stopping.").Refusal;
            case StoreException:
                LogStoreFailure(exception.Message);
                return Refusal.StoreFailed().Refusal;
            default:
                LogDefect(exception);
                return new(StatusCodes.Status500InternalServerError, "The service has a defect; its log has the details.");
        }
    }

    [LoggerMessage(LogLevel.Error, "The store failed: {Cause}")]
    private partial void LogStoreFailure(string cause);

    [LoggerMessage(LogLevel.Error, "A request failed unexpectedly")]
    private partial void LogDefect(Exception exception);
}
