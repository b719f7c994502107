namespace SchedulerService.Testing;

/// <summary>The checkout in which this program was built.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(new(AppContext.BaseDirectory));

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "SchedulerService.sln")) ? folder.FullName : FindRoot(folder.Parent!);
}
