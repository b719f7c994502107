namespace SchedulerService.Core.Indices;

/// <summary>The Whittle index of a link without memory. It also stands in for a table that is not built yet.</summary>
internal static class MemorylessIndex
{
    public static double At(double belief, long age) => age + (belief * age * (age - 1) / 2);
}
