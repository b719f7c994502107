namespace SchedulerService.Benchmarks.Modbus;

/// <summary>The gateway on serial lines, behind a converter, and idle. <c>AOI_BUS</c> may name some of the lines or parts.</summary>
internal static class BusAges
{
    public static async Task Run()
    {
        var only = Environment.GetEnvironmentVariable("AOI_BUS")?.Split(',') ?? [];
        await LineAges.Run(only);
        if (only.Length == 0 || only.Contains("converter"))
        {
            Console.WriteLine();
            await ConverterAges.Run();
        }

        if (only.Length == 0 || only.Contains("idle"))
        {
            Console.WriteLine();
            await IdleLine.Run();
        }
    }
}
