using SchedulerService.Cells;

namespace SchedulerService.Access;

/// <summary>What a route asks of a key. A route that does not say is for admins.</summary>
internal enum Permission
{
    /// <summary>Health checks, and pages that hold no data.</summary>
    None,

    // Each of these is for the cell that the request is about.
    ReadSlot,
    ReportSlot,
    Read,
    Manage,

    /// <summary>What is about no cell, or lists only those that the key may read.</summary>
    Browse,

    /// <summary>What is about all cells.</summary>
    ReadAll,
    Administer,
}

internal sealed record RequiredPermission(Permission Permission);

internal static class RoutePermissions
{
    public static TBuilder Requires<TBuilder>(this TBuilder route, Permission permission)
        where TBuilder : IEndpointConventionBuilder => route.WithMetadata(new RequiredPermission(permission));

    /// <summary>The cell that a request is about, which a key may be limited to.</summary>
    public static string RequestedCell(this HttpRequest request) => request.RouteValues["cell"] as string ?? CellName.Default;

    public static bool MayRead(this HttpRequest request, string cell) =>
        request.HttpContext.Features.Get<Grant>()?.Allows(Permission.Read, cell) ?? true;

    /// <summary>For a route that names its cell elsewhere than in the path.</summary>
    public static void RequireRead(this HttpRequest request, string cell)
    {
        if (request.HttpContext.Features.Get<Grant>() is { } grant && !grant.Allows(Permission.Read, cell))
        {
            throw new BadHttpRequestException(grant.Limit, StatusCodes.Status403Forbidden);
        }
    }

    /// <summary>Those of some cells that the request's key may read.</summary>
    public static IReadOnlyList<string> Readable(this HttpRequest request, IReadOnlyList<string> cells) =>
        request.HttpContext.Features.Get<Grant>() is { } grant ? [.. cells.Where(cell => grant.Allows(Permission.Read, cell))] : cells;
}
