namespace SchedulerService.Cells;

/// <summary>Why a request is not served. It becomes an RFC 9457 problem.</summary>
/// <param name="Status">The HTTP status.</param>
/// <param name="Detail">The cause, and where there is one, the remedy.</param>
/// <param name="Errors">What is wrong with each bad field.</param>
/// <param name="OpenSlot">For a report that came too late, the slot to go on with.</param>
internal sealed record Refusal(int Status, string Detail, Dictionary<string, string[]>? Errors = null, Schedule? OpenSlot = null)
{
    public static RefusalException Invalid(string field, string problem) =>
        new(new(StatusCodes.Status400BadRequest, $"{field}: {problem}", new() { [field] = [problem] }));

    public static RefusalException NotFound(string detail) => new(new(StatusCodes.Status404NotFound, detail));

    public static RefusalException Conflict(string detail, Schedule? open = null) =>
        new(new(StatusCodes.Status409Conflict, detail, OpenSlot: open));

    public static RefusalException OverLimit(string detail) => new(new(StatusCodes.Status422UnprocessableEntity, detail));

    public static RefusalException Busy(string detail) => new(new(StatusCodes.Status429TooManyRequests, detail));

    public static RefusalException Unavailable(string detail) => new(new(StatusCodes.Status503ServiceUnavailable, detail));

    public static RefusalException StoreFailed() =>
        Unavailable("The store failed; the service's log has the cause. Send the same request again.");
}

/// <summary>Carries a refusal from wherever it is found, on this node or another, to the HTTP edge.</summary>
[GenerateSerializer]
internal sealed class RefusalException(Refusal refusal) : Exception(refusal.Detail)
{
    [Id(0)]
    public Refusal Refusal { get; } = refusal;
}
